using RiskCbf.MobileBase;
using Corner = (double X, double Y);

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A wall, a box, a post or the robot itself: all points within a radius of a polygon, a line or a point, between two
/// heights. It shares no geometry with the filter, so that it can judge it.
/// </summary>
internal sealed record Solid(Corner[] Corners, double Radius)
{
    /// <summary>The height of its underside. It is above zero for a table top.</summary>
    public double Bottom { get; init; }

    public double Top { get; init; } = 2;

    public Corner Centre => (Corners.Average(corner => corner.X), Corners.Average(corner => corner.Y));

    public int EdgeCount => Corners.Length > 2 ? Corners.Length : 1;

    /// <summary>Across the x axis.</summary>
    public double Width => 2 * (Corners.Max(corner => Math.Abs(corner.Y)) + Radius);

    public static Solid Of(Footprint footprint) => new([.. footprint.Corners], footprint.Radius);

    public static Solid Post(double x, double y, double radius) => new([(x, y)], radius);

    public static Solid Wall(double x0, double y0, double x1, double y1) => new([(x0, y0), (x1, y1)], 0);

    public static Solid Box(Pose2 centre, double length, double width)
    {
        double x = length / 2;
        double y = width / 2;
        return new Solid([(x, y), (-x, y), (-x, -y), (x, -y)], 0).At(centre);
    }

    public Solid At(Pose2 pose) =>
        this with { Corners = [.. Corners.Select(corner => pose.Place(corner.X, corner.Y))] };

    public (Corner From, Corner To) Edge(int index) => (Corners[index], Corners[(index + 1) % Corners.Length]);

    /// <summary>The gap between the two outlines, seen from above. It is not positive if they touch or cross.</summary>
    public double GapTo(Solid other)
    {
        double leastSquare = double.PositiveInfinity;
        for (int i = 0; i < EdgeCount; i++)
        {
            for (int j = 0; j < other.EdgeCount; j++)
            {
                leastSquare = Math.Min(leastSquare, SquaredDistance(Edge(i), other.Edge(j)));
            }
        }

        return Math.Sqrt(leastSquare) - Radius - other.Radius;
    }

    /// <summary>How far along its x axis a ray enters and leaves a post or a convex solid. Null if it misses.</summary>
    public (double Enter, double Leave)? Crossing(Pose2 ray)
    {
        Corner Local(Corner point) => PlanarFrame.Of(ray).Locate(point.X, point.Y);
        if (Corners.Length == 1)
        {
            var (along, across) = Local(Corners[0]);
            double halfChord = Math.Sqrt(Radius * Radius - across * across);
            return along - halfChord > 0 ? (along - halfChord, along + halfChord) : null;
        }

        double enter = double.PositiveInfinity;
        double leave = double.NegativeInfinity;
        for (int i = 0; i < EdgeCount; i++)
        {
            Corner from = Local(Edge(i).From);
            Corner to = Local(Edge(i).To);
            if (from.Y * to.Y <= 0 && from.Y != to.Y)
            {
                double along = from.X + (to.X - from.X) * from.Y / (from.Y - to.Y);
                enter = Math.Min(enter, along);
                leave = Math.Max(leave, along);
            }
        }

        return leave > 0 ? (Math.Max(enter, 0), leave) : null;
    }

    private static double SquaredDistance((Corner From, Corner To) first, (Corner From, Corner To) second)
    {
        var (a, b) = first;
        var (c, d) = second;
        bool cross = Side(a, b, c) * Side(a, b, d) < 0 && Side(c, d, a) * Side(c, d, b) < 0;
        if (cross)
        {
            return 0;
        }

        return Math.Min(
            Math.Min(SquaredDistance(a, c, d), SquaredDistance(b, c, d)),
            Math.Min(SquaredDistance(c, a, b), SquaredDistance(d, a, b)));
    }

    private static double Side(Corner from, Corner to, Corner point) =>
        (to.X - from.X) * (point.Y - from.Y) - (to.Y - from.Y) * (point.X - from.X);

    /// <summary>Of a point from a line segment.</summary>
    private static double SquaredDistance(Corner point, Corner from, Corner to)
    {
        Corner edge = (to.X - from.X, to.Y - from.Y);
        Corner offset = (point.X - from.X, point.Y - from.Y);
        double projection = (offset.X * edge.X + offset.Y * edge.Y) / (edge.X * edge.X + edge.Y * edge.Y);
        double share = from == to ? 0 : Math.Clamp(projection, 0, 1);
        double dx = offset.X - share * edge.X;
        double dy = offset.Y - share * edge.Y;
        return dx * dx + dy * dy;
    }
}
