using RiskCbf.Ros.Messages;
using Point3 = (double X, double Y, double Z);

namespace RiskCbf.Cli.Reports.Scenes;

/// <summary>Turns an RViz marker into dots or lines in its frame. A solid becomes a wire frame.</summary>
internal static class MarkerOutline
{
    private const int SegmentsInCircle = 24;

    /// <summary>Adds the points, and says how they are joined. A type such as text adds none.</summary>
    public static Stroke AddTo(List<Point3> points, Marker marker)
    {
        Stroke stroke = marker.Type switch
        {
            Marker.POINTS or Marker.SPHERE_LIST or Marker.CUBE_LIST => Stroke.Dots,
            Marker.LINE_STRIP or Marker.ARROW => Stroke.Line,
            _ => Stroke.Segments,
        };
        IEnumerable<Point3> local = marker.Type switch
        {
            Marker.CUBE => Scaled(CubeEdges(), marker),
            Marker.SPHERE => Scaled(SphereCircles(), marker),
            Marker.CYLINDER => Scaled(CylinderEdges(), marker),
            Marker.TRIANGLE_LIST => OwnPoints(marker).Chunk(3).SelectMany(Loop),
            _ => OwnPoints(marker),
        };
        foreach (Point3 point in local)
        {
            Point3 placed = Place(point, marker.Pose);
            if (double.IsFinite(placed.X + placed.Y + placed.Z))
            {
                points.Add(placed);
            }
        }

        return stroke;
    }

    private static IEnumerable<Point3> OwnPoints(Marker marker) =>
        marker.Points.Select(point => (point.X, point.Y, point.Z));

    private static IEnumerable<Point3> Scaled(IEnumerable<Point3> unit, Marker marker) =>
        unit.Select(point => (point.X * marker.Scale.X, point.Y * marker.Scale.Y, point.Z * marker.Scale.Z));

    private static IEnumerable<Point3> Loop(Point3[] corners) =>
        corners.SelectMany((corner, i) => new[] { corner, corners[(i + 1) % corners.Length] });

    private static IEnumerable<Point3> CubeEdges() => Prism([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)], 1);

    private static IEnumerable<Point3> CylinderEdges() => Prism(Circle(), cornersBetweenEdges: SegmentsInCircle / 4);

    private static IEnumerable<Point3> SphereCircles() =>
    [
        .. Loop([.. Circle().Select(point => (point.X, point.Y, 0.0))]),
        .. Loop([.. Circle().Select(point => (point.X, 0.0, point.Y))]),
        .. Loop([.. Circle().Select(point => (0.0, point.X, point.Y))]),
    ];

    private static IEnumerable<Point3> Prism((double X, double Y)[] outline, int cornersBetweenEdges)
    {
        Point3[] bottom = [.. outline.Select(point => (point.X, point.Y, -0.5))];
        Point3[] top = [.. outline.Select(point => (point.X, point.Y, 0.5))];
        IEnumerable<Point3> uprights = Enumerable.Range(0, outline.Length)
            .Where(i => i % cornersBetweenEdges == 0)
            .SelectMany(i => new[] { bottom[i], top[i] });
        return [.. Loop(bottom), .. Loop(top), .. uprights];
    }

    private static (double X, double Y)[] Circle() => [.. Enumerable.Range(0, SegmentsInCircle)
        .Select(i => Math.Tau * i / SegmentsInCircle)
        .Select(angle => (Math.Cos(angle) / 2, Math.Sin(angle) / 2))];

    /// <summary><c>p + w t + q × t</c> with <c>t = 2 q × p</c>. A quaternion of zeros turns nothing.</summary>
    private static Point3 Place(Point3 p, Pose pose)
    {
        Point3 q = (pose.Orientation.X, pose.Orientation.Y, pose.Orientation.Z);
        double w = pose.Orientation.W;
        Point3 t = Cross((2 * q.X, 2 * q.Y, 2 * q.Z), p);
        Point3 u = Cross(q, t);
        return (
            pose.Position.X + p.X + w * t.X + u.X,
            pose.Position.Y + p.Y + w * t.Y + u.Y,
            pose.Position.Z + p.Z + w * t.Z + u.Z);
    }

    private static Point3 Cross(Point3 a, Point3 b) =>
        (a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);
}
