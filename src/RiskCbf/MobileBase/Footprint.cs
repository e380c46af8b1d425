using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// The robot's outline in its own frame: all points within a radius of a convex polygon, or of the origin.
/// </summary>
internal sealed class Footprint
{
    public const int MaxCorners = 64;

    private const int OutlinePoints = 48;
    private const int RayBisections = 24;
    private const double ConvexityTolerance = 1e-12;
    private const double MinArea = 1e-9;

    // Keeps the normal finite for a point that lies on the polygon.
    private const double MinLength = 1e-300;

    private readonly Edge[] _edges;

    private Footprint((double X, double Y)[] corners, double radius)
    {
        Corners = corners;
        Radius = radius;
        _edges = [.. corners.Select((corner, i) => Edge.Between(corner, corners[(i + 1) % corners.Length]))];
        MaxCornerDistance = corners.Max(corner => double.Hypot(corner.X, corner.Y));
    }

    /// <summary>Anticlockwise. A round robot has one, at the origin.</summary>
    public IReadOnlyList<(double X, double Y)> Corners { get; }

    public double Radius { get; }

    /// <summary>
    /// From the origin, so zero for a round robot. A turn of one radian changes no distance by more than this.
    /// </summary>
    public double MaxCornerDistance { get; }

    public static Footprint Round(double radius) => new([(0, 0)], Require.Positive(radius, "model.radius"));

    /// <param name="coordinates">
    /// x and y of each corner in turn, either way round. The first may be repeated last.
    /// </param>
    /// <param name="padding">How far the outline lies outside the polygon.</param>
    public static Footprint Polygon(ReadOnlySpan<double> coordinates, double padding = 0)
    {
        const string Setting = "model.footprint";
        double[] flat = Require.Finite(coordinates, Setting);
        Require.That(
            flat.Length % 2 == 0, Setting, $"has {flat.Length} values, but needs an x and a y for each corner");
        (double X, double Y)[] corners = [.. flat.Chunk(2).Select(pair => (pair[0], pair[1])).Distinct()];
        Require.That(corners.Length is >= 3 and <= MaxCorners, Setting,
            $"has {corners.Length} different corners, but needs 3 to {MaxCorners}");

        // The shoelace formula, whose sign tells which way round the corners go.
        double area = corners.Select((a, i) => Cross((0, 0), a, corners[(i + 1) % corners.Length])).Sum() / 2;
        if (area < 0)
        {
            Array.Reverse(corners);
        }

        for (int i = 0; i < corners.Length; i++)
        {
            (double X, double Y) from = corners[i];
            (double X, double Y) to = corners[(i + 1) % corners.Length];
            Require.That(corners.All(corner => Cross(from, to, corner) >= -ConvexityTolerance), Setting,
                $"is not convex: it has corners on both sides of the edge from {from} to {to}. Give its convex hull");
        }

        Require.That(Math.Abs(area) > MinArea, Setting, "has no area: its corners lie on one line");
        return new(corners, Require.NotNegative(padding, "model.footprint_padding"));
    }

    /// <summary>Points around the outline, anticlockwise, for drawing it.</summary>
    public IEnumerable<(double X, double Y)> Outline() => Radius == 0
        ? Corners
        : Enumerable.Range(0, OutlinePoints).Select(i => SupportPoint(i * Math.Tau / OutlinePoints));

    /// <summary>
    /// The signed distances of several points from the outline, negative inside, and their gradients up to sign.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Distance(
        Vector<double> x, Vector<double> y, out Vector<double> normalX, out Vector<double> normalY)
    {
        // The offset from the nearest point of the polygon, which for a round robot is the origin.
        Vector<double> offsetX = x;
        Vector<double> offsetY = y;
        Vector<double> leastSquare = x * x + y * y;
        Vector<long> inside = Vector<long>.Zero;
        if (_edges.Length > 1)
        {
            leastSquare = new(double.PositiveInfinity);
            inside = Vector<long>.AllBitsSet;
            foreach (ref readonly Edge edge in _edges.AsSpan())
            {
                Vector<double> dx = x - new Vector<double>(edge.X);
                Vector<double> dy = y - new Vector<double>(edge.Y);
                inside &= Vector.GreaterThan(dy * edge.Dx, dx * edge.Dy);

                Vector<double> projection = (dx * edge.Dx + dy * edge.Dy) * edge.InverseSquaredLength;
                Vector<double> alongEdge = Vector.ClampNative(projection, Vector<double>.Zero, Vector<double>.One);
                dx -= alongEdge * edge.Dx;
                dy -= alongEdge * edge.Dy;

                Vector<double> square = dx * dx + dy * dy;
                Vector<long> nearer = Vector.LessThan(square, leastSquare);
                leastSquare = Vector.MinNative(square, leastSquare);
                offsetX = Vector.ConditionalSelect(nearer, dx, offsetX);
                offsetY = Vector.ConditionalSelect(nearer, dy, offsetY);
            }
        }

        Vector<double> length = Vector.SquareRoot(leastSquare);
        Vector<double> inverseLength = Vector<double>.One / Vector.MaxNative(length, new(MinLength));
        normalX = offsetX * inverseLength;
        normalY = offsetY * inverseLength;
        return Vector.ConditionalSelect(inside, -length, length) - new Vector<double>(Radius);
    }

    public double Distance(double x, double y) =>
        Distance(new Vector<double>(x), new Vector<double>(y), out _, out _)[0];

    /// <summary>The point itself if it is outside, and otherwise where a ray from it leaves the outline.</summary>
    public (double X, double Y) PushOut(double x, double y, double directionX, double directionY)
    {
        double circumradius = MaxCornerDistance + Radius;
        if (x * x + y * y >= circumradius * circumradius || Distance(x, y) >= 0)
        {
            return (x, y);
        }

        double inside = 0;
        double outside = 2 * circumradius / double.Hypot(directionX, directionY);
        for (int i = 0; i < RayBisections; i++)
        {
            double middle = (inside + outside) / 2;
            if (Distance(x + middle * directionX, y + middle * directionY) < 0)
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return (x + outside * directionX, y + outside * directionY);
    }

    /// <summary>The point of the outline that lies furthest in a direction.</summary>
    private (double X, double Y) SupportPoint(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        var (x, y) = Corners.MaxBy(corner => corner.X * cos + corner.Y * sin);
        return (x + Radius * cos, y + Radius * sin);
    }

    private static double Cross((double X, double Y) origin, (double X, double Y) a, (double X, double Y) b) =>
        (a.X - origin.X) * (b.Y - origin.Y) - (a.Y - origin.Y) * (b.X - origin.X);

    private readonly record struct Edge(double X, double Y, double Dx, double Dy, double InverseSquaredLength)
    {
        public static Edge Between((double X, double Y) from, (double X, double Y) to)
        {
            double dx = to.X - from.X;
            double dy = to.Y - from.Y;
            return new(from.X, from.Y, dx, dy, 1 / (dx * dx + dy * dy));
        }
    }
}
