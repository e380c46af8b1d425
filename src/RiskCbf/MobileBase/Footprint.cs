using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// The robot's outline in its own frame: all points within a radius of a convex polygon, or of the origin.
/// </summary>
internal sealed class Footprint
{
    public const int MaxCorners = 64;

    private readonly Edge[] _edges;

    private Footprint((double X, double Y)[] corners, double radius)
    {
        (Corners, Radius) = (corners, radius);
        _edges = [.. corners.Select((corner, i) => Edge.Between(corner, corners[(i + 1) % corners.Length]))];
        Lever = corners.Max(corner => double.Hypot(corner.X, corner.Y));
    }

    /// <summary>Anticlockwise. A round robot has one, at the origin.</summary>
    public IReadOnlyList<(double X, double Y)> Corners { get; }

    public double Radius { get; }

    /// <summary>The most that a turn of one radian changes the distance to any point. Zero for a round robot.</summary>
    public double Lever { get; }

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
        double area = corners.Select((a, i) => Cross((0, 0), a, corners[(i + 1) % corners.Length])).Sum() / 2;
        if (area < 0)
        {
            Array.Reverse(corners);
        }

        for (int i = 0; i < corners.Length; i++)
        {
            var (from, to) = (corners[i], corners[(i + 1) % corners.Length]);
            Require.That(corners.All(corner => Cross(from, to, corner) >= -1e-12), Setting,
                $"is not convex: it has corners on both sides of the edge from {from} to {to}. Give its convex hull");
        }

        Require.That(Math.Abs(area) > 1e-9, Setting, "has no area: its corners lie on one line");
        return new(corners, Require.NotNegative(padding, "model.footprint_padding"));
    }

    /// <summary>Points around the outline, anticlockwise, for drawing it.</summary>
    public IEnumerable<(double X, double Y)> Outline() => Radius == 0 ? Corners :
        from step in Enumerable.Range(0, 48)
        let normal = Math.SinCos(step * Math.Tau / 48)
        let corner = Corners.MaxBy(corner => corner.X * normal.Cos + corner.Y * normal.Sin)
        select (corner.X + Radius * normal.Cos, corner.Y + Radius * normal.Sin);

    /// <summary>
    /// The distances of several points from the outline, negative inside, and their gradients up to sign.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Distance(Vector<double> x, Vector<double> y, out Vector<double> nx, out Vector<double> ny)
    {
        (nx, ny) = (x, y);
        Vector<double> least = x * x + y * y;
        Vector<long> inside = Vector<long>.Zero;
        if (_edges.Length > 1)
        {
            (least, inside) = (new(double.PositiveInfinity), Vector<long>.AllBitsSet);
            foreach (ref readonly Edge edge in _edges.AsSpan())
            {
                Vector<double> dx = x - new Vector<double>(edge.X), dy = y - new Vector<double>(edge.Y);
                inside &= Vector.GreaterThan(dy * edge.Dx, dx * edge.Dy);
                Vector<double> share = Vector.ClampNative(
                    (dx * edge.Dx + dy * edge.Dy) * edge.InverseSquare, Vector<double>.Zero, Vector<double>.One);
                (dx, dy) = (dx - share * edge.Dx, dy - share * edge.Dy);
                Vector<double> square = dx * dx + dy * dy;
                Vector<long> nearer = Vector.LessThan(square, least);
                least = Vector.MinNative(square, least);
                (nx, ny) = (Vector.ConditionalSelect(nearer, dx, nx), Vector.ConditionalSelect(nearer, dy, ny));
            }
        }

        Vector<double> length = Vector.SquareRoot(least);
        Vector<double> inverse = Vector<double>.One / Vector.MaxNative(length, new(1e-300));
        (nx, ny) = (nx * inverse, ny * inverse);
        return Vector.ConditionalSelect(inside, -length, length) - new Vector<double>(Radius);
    }

    public double Distance(double x, double y) =>
        Distance(new Vector<double>(x), new Vector<double>(y), out _, out _)[0];

    /// <summary>The point itself if it is outside, and otherwise where a ray from it leaves the outline.</summary>
    public (double X, double Y) PushOut(double x, double y, double towardsX, double towardsY)
    {
        double reach = Lever + Radius;
        if (x * x + y * y >= reach * reach || Distance(x, y) >= 0)
        {
            return (x, y);
        }

        double inner = 0, outer = 2 * reach / double.Hypot(towardsX, towardsY);
        for (int i = 0; i < 24; i++)
        {
            double middle = (inner + outer) / 2;
            bool inside = Distance(x + middle * towardsX, y + middle * towardsY) < 0;
            (inner, outer) = inside ? (middle, outer) : (inner, middle);
        }

        return (x + outer * towardsX, y + outer * towardsY);
    }

    private static double Cross((double X, double Y) origin, (double X, double Y) a, (double X, double Y) b) =>
        (a.X - origin.X) * (b.Y - origin.Y) - (a.Y - origin.Y) * (b.X - origin.X);

    private readonly record struct Edge(double X, double Y, double Dx, double Dy, double InverseSquare)
    {
        public static Edge Between((double X, double Y) from, (double X, double Y) to)
        {
            double dx = to.X - from.X, dy = to.Y - from.Y;
            return new(from.X, from.Y, dx, dy, 1 / (dx * dx + dy * dy));
        }
    }
}
