using RiskCbf.MobileBase;
using Corner = (double X, double Y);

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A wall, a box, a post or the robot itself: all points within a radius of a convex polygon, a line or a point.
/// It shares no geometry with the filter, so that it can judge it.
/// </summary>
internal sealed record Solid(Corner[] Corners, double Radius)
{
    public Corner Centre => (Corners.Average(corner => corner.X), Corners.Average(corner => corner.Y));

    public int EdgeCount => Corners.Length > 2 ? Corners.Length : 1;

    public static Solid Of(Footprint footprint) => new([.. footprint.Corners], footprint.Radius);

    public static Solid Post(double x, double y, double radius) => new([(x, y)], radius);

    public static Solid Wall(double x0, double y0, double x1, double y1) => new([(x0, y0), (x1, y1)], 0);

    public static Solid Box(Pose2 centre, double length, double width) => new Solid(
        [(length / 2, width / 2), (-length / 2, width / 2), (-length / 2, -width / 2), (length / 2, -width / 2)], 0)
        .At(centre);

    public Solid At(Pose2 pose) => new([.. Corners.Select(corner => pose.Place(corner.X, corner.Y))], Radius);

    public (Corner From, Corner To) Edge(int index) => (Corners[index], Corners[(index + 1) % Corners.Length]);

    /// <summary>The gap between the two outlines. It is not positive if they touch or cross.</summary>
    public double GapTo(Solid other)
    {
        double least = double.PositiveInfinity;
        for (int i = 0; i < EdgeCount; i++)
        {
            for (int j = 0; j < other.EdgeCount; j++)
            {
                var ((a, b), (c, d)) = (Edge(i), other.Edge(j));
                bool cross = Side(a, b, c) * Side(a, b, d) < 0 && Side(c, d, a) * Side(c, d, b) < 0;
                least = Math.Min(least, cross ? 0 : Math.Min(
                    Math.Min(Square(a, c, d), Square(b, c, d)), Math.Min(Square(c, a, b), Square(d, a, b))));
            }
        }

        return Math.Sqrt(least) - Radius - other.Radius;
    }

    private static double Side(Corner from, Corner to, Corner point) =>
        (to.X - from.X) * (point.Y - from.Y) - (to.Y - from.Y) * (point.X - from.X);

    /// <summary>The square of a point's distance from a line segment.</summary>
    private static double Square(Corner point, Corner from, Corner to)
    {
        double ex = to.X - from.X, ey = to.Y - from.Y, px = point.X - from.X, py = point.Y - from.Y;
        double share = from == to ? 0 : Math.Clamp((px * ex + py * ey) / (ex * ex + ey * ey), 0, 1);
        return (px - share * ex) * (px - share * ex) + (py - share * ey) * (py - share * ey);
    }
}
