using System.Numerics;
using System.Runtime.CompilerServices;
using Corner = (double X, double Y);

namespace RiskCbf.MobileBase;

/// <summary>
/// The robot's outline in its own frame: all points within a radius of a polygon, or of the origin. The polygon may be
/// concave.
/// </summary>
internal sealed class Footprint
{
    /// <summary>The most points that <see cref="WriteOutline"/> writes.</summary>
    public const int MaxOutlinePoints = RoundOutlinePoints * Polygons.MaxCorners;

    private const int RoundOutlinePoints = 48;
    private const int RayBisections = 24;

    // Keeps the normal finite for a point that lies on the polygon.
    private const double MinLength = 1e-300;

    private readonly Corner[] _corners = new Corner[Polygons.MaxCorners];
    private readonly Edge[] _edges = new Edge[Polygons.MaxCorners];
    private int _count;
    private RoundedBox _bounds;

    // Most bases are round or rectangular, and so are their own bounds.
    private bool _isBox;

    private Footprint(ReadOnlySpan<Corner> corners, double radius) => Set(corners, radius);

    /// <summary>Anticlockwise. A round robot has one, at the origin.</summary>
    public ReadOnlySpan<Corner> Corners => _corners.AsSpan(0, _count);

    public double Radius { get; private set; }

    /// <summary>
    /// From the origin, so zero for a round robot. A turn of one radian changes no distance by more than this.
    /// </summary>
    public double MaxCornerDistance { get; private set; }

    public double Circumradius => MaxCornerDistance + Radius;

    /// <summary>A shape that contains the footprint.</summary>
    public ref readonly RoundedBox Bounds => ref _bounds;

    public static Footprint Round(double radius) => new([(0, 0)], Require.Positive(radius, "model.radius"));

    /// <param name="coordinates">
    /// x and y of each corner in turn, either way round. The first may be repeated last.
    /// </param>
    /// <param name="padding">How far the outline lies outside the polygon.</param>
    /// <param name="setting">The parameter to name in an error.</param>
    public static Footprint Polygon(
        ReadOnlySpan<double> coordinates, double padding = 0, string setting = "model.footprint")
    {
        double[] flat = Require.Finite(coordinates, setting);
        Require.That(
            flat.Length % 2 == 0, setting, $"has {flat.Length} values, but needs an x and a y for each corner");
        Corner[] listed = [.. flat.Chunk(2).Select(pair => (pair[0], pair[1]))];
        Span<Corner> corners = Polygons.WithoutRepeats(listed);
        if (Polygons.Problem(corners) is { } problem)
        {
            throw new FilterConfigurationException(setting, problem);
        }

        return new(corners, Require.NotNegative(padding, "model.footprint_padding"));
    }

    /// <summary>A footprint of the same shape, for an owner that will change it.</summary>
    public Footprint Copy() => new(Corners, Radius);

    /// <summary>
    /// Changes the shape. The corners must have no <see cref="Polygons.Problem"/>, or be a single one.
    /// </summary>
    public void Set(ReadOnlySpan<Corner> corners, double radius)
    {
        corners.CopyTo(_corners);
        _count = corners.Length;
        if (Polygons.SignedArea(corners) < 0)
        {
            _corners.AsSpan(0, _count).Reverse();
        }

        Radius = radius;
        MaxCornerDistance = 0;
        Corner min = corners[0];
        Corner max = corners[0];
        for (int i = 0; i < _count; i++)
        {
            _edges[i] = Edge.Between(_corners[i], _corners[(i + 1) % _count]);
            MaxCornerDistance = Math.Max(MaxCornerDistance, double.Hypot(_corners[i].X, _corners[i].Y));
            min = (Math.Min(min.X, _corners[i].X), Math.Min(min.Y, _corners[i].Y));
            max = (Math.Max(max.X, _corners[i].X), Math.Max(max.Y, _corners[i].Y));
        }

        const double Rounding = 1e-12;
        _bounds = RoundedBox.Between(min.X, min.Y, max.X, max.Y, radius);
        _isBox = Polygons.SignedArea(Corners) >= (max.X - min.X) * (max.Y - min.Y) * (1 - Rounding);
    }

    /// <summary>Points around the outline, anticlockwise, for drawing it.</summary>
    public Corner[] Outline()
    {
        var points = new Corner[MaxOutlinePoints];
        return points[..WriteOutline(points)];
    }

    /// <summary>The same without allocating. Returns how many points it wrote.</summary>
    public int WriteOutline(Span<Corner> points)
    {
        if (Radius == 0)
        {
            Corners.CopyTo(points);
            return _count;
        }

        // Around each corner goes an arc, from the normal of the edge before it to that of the edge after it.
        const double AngleStep = Math.Tau / RoundOutlinePoints;
        int written = 0;
        for (int i = 0; i < _count; i++)
        {
            double start = _edges[(i + _count - 1) % _count].NormalAngle;
            double turn = _count == 1 ? Math.Tau - AngleStep : Pose2.Wrap(_edges[i].NormalAngle - start);
            int steps = Math.Max((int)Math.Round(turn / AngleStep), 1);
            for (int step = 0; step <= steps; step++)
            {
                var (sin, cos) = Math.SinCos(start + turn * step / steps);
                points[written++] = (_corners[i].X + Radius * cos, _corners[i].Y + Radius * sin);
            }
        }

        return written;
    }

    /// <summary>The signed distances of several points from the outline, negative inside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Distance(Vector<double> x, Vector<double> y) =>
        _isBox ? _bounds.Distance(x, y) : PolygonDistance(x, y, out _, out _);

    /// <summary>Their gradients, up to sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Normal(Vector<double> x, Vector<double> y, out Vector<double> normalX, out Vector<double> normalY)
    {
        if (_isBox)
        {
            _bounds.Normal(x, y, out normalX, out normalY);
            return;
        }

        PolygonDistance(x, y, out Vector<double> offsetX, out Vector<double> offsetY);
        Vector<double> length = Vector.SquareRoot(offsetX * offsetX + offsetY * offsetY);
        Vector<double> inverseLength = Vector<double>.One / Vector.MaxNative(length, new(MinLength));
        normalX = offsetX * inverseLength;
        normalY = offsetY * inverseLength;
    }

    public double Distance(double x, double y) => Distance(new Vector<double>(x), new Vector<double>(y))[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(double x, double y) => x * x + y * y < Circumradius * Circumradius && Distance(x, y) < 0;

    /// <summary>The point itself if it is outside, and otherwise where a ray from it leaves the outline.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Corner PushOut(double x, double y, double directionX, double directionY) =>
        Contains(x, y) ? WhereRayLeaves(x, y, directionX, directionY) : (x, y);

    private Corner WhereRayLeaves(double x, double y, double directionX, double directionY)
    {
        if (directionX == 0 && directionY == 0)
        {
            directionX = 1;
        }

        double inside = 0;
        double outside = 2 * Circumradius / double.Hypot(directionX, directionY);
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

    /// <summary>Also gives each point's offset from the nearest point of the polygon.</summary>
    private Vector<double> PolygonDistance(
        Vector<double> x, Vector<double> y, out Vector<double> offsetX, out Vector<double> offsetY)
    {
        Vector<double> nearestX = default;
        Vector<double> nearestY = default;
        var leastSquare = new Vector<double>(double.PositiveInfinity);
        Vector<long> inside = Vector<long>.Zero;
        foreach (ref readonly Edge edge in _edges.AsSpan(0, _count))
        {
            Vector<double> dx = x - new Vector<double>(edge.X);
            Vector<double> dy = y - new Vector<double>(edge.Y);

            // The even-odd rule: a point is inside if a ray from it along x crosses an odd number of edges.
            Vector<long> aboveStart = Vector.GreaterThan(y, new Vector<double>(edge.Y));
            Vector<long> aboveEnd = Vector.GreaterThan(y, new Vector<double>(edge.EndY));
            Vector<long> leftOfEdge = Vector.GreaterThan(dy * edge.Dx, dx * edge.Dy);
            inside ^= (aboveStart ^ aboveEnd) & (leftOfEdge ^ aboveEnd);

            Vector<double> projection = (dx * edge.Dx + dy * edge.Dy) * edge.InverseSquaredLength;
            Vector<double> alongEdge = Vector.ClampNative(projection, Vector<double>.Zero, Vector<double>.One);
            dx -= alongEdge * edge.Dx;
            dy -= alongEdge * edge.Dy;

            Vector<double> square = dx * dx + dy * dy;
            Vector<long> nearer = Vector.LessThan(square, leastSquare);
            leastSquare = Vector.MinNative(square, leastSquare);
            nearestX = Vector.ConditionalSelect(nearer, dx, nearestX);
            nearestY = Vector.ConditionalSelect(nearer, dy, nearestY);
        }

        offsetX = nearestX;
        offsetY = nearestY;
        Vector<double> length = Vector.SquareRoot(leastSquare);
        return Vector.ConditionalSelect(inside, -length, length) - new Vector<double>(Radius);
    }

    private readonly record struct Edge(
        double X, double Y, double Dx, double Dy, double EndY, double InverseSquaredLength)
    {
        /// <summary>The direction that points out of an anticlockwise polygon.</summary>
        public double NormalAngle => Math.Atan2(-Dx, Dy);

        public static Edge Between(Corner from, Corner to)
        {
            double dx = to.X - from.X;
            double dy = to.Y - from.Y;
            return new(from.X, from.Y, dx, dy, to.Y, 1 / (dx * dx + dy * dy));
        }
    }
}
