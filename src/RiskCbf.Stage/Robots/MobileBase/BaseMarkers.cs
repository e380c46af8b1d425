using RiskCbf.MobileBase;
using Point2 = (double X, double Y);

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Draws the footprint where the base is and where it would come to a stop, the way there, and the obstacles around it.
/// The control thread records a step only when the last one has been drawn, so the two threads never touch the copy at
/// once. Neither allocates.
/// </summary>
internal sealed class BaseMarkers
{
    private const int MaxPoints = 512;

    // In metres. Returns are drawn up to the first distance from the base, and no closer together than the second.
    private const double DrawnRadius = 4;
    private const double DrawnSpacing = 0.04;

    // A moving obstacle is drawn as its way in this many seconds.
    private const double TrackTime = 1;

    private readonly Point2[] _outline = new Point2[Footprint.MaxOutlinePoints];
    private readonly List<Point2> _footprint = [];
    private readonly List<Point2> _footprintAtStop = [];
    private readonly List<Point2> _path = new(MaxPoints);
    private readonly List<Point2> _returns = new(MaxPoints);
    private readonly List<Point2> _binding = new(MaxPoints);
    private readonly List<Point2> _tracks = new(MaxPoints);
    private volatile bool _recorded;
    private volatile bool _wanted;

    /// <summary>For the control thread, after a step.</summary>
    public void Record(MobileBaseFilter filter, BaseMemory memory)
    {
        if (_recorded || !_wanted)
        {
            return;
        }

        ReadOnlySpan<PathPose> poses = filter.Paths[0].Poses;
        ReadOnlySpan<Point2> outline = _outline.AsSpan(0, memory.Footprint.WriteOutline(_outline));
        RecordOutline(_footprint, outline, PlanarFrame.Of(memory.Odometry.Pose));
        RecordOutline(_footprintAtStop, outline, poses[^1].Frame);
        _path.Clear();
        foreach (ref readonly PathPose pose in poses)
        {
            Keep(_path, (pose.X, pose.Y));
        }

        _returns.Clear();
        _binding.Clear();
        _tracks.Clear();
        for (int sensor = 0; sensor < memory.Sensors.Length; sensor++)
        {
            RecordReturns(filter, memory, sensor);
            RecordTracks(memory.Sensors[sensor].Tracker, memory.Odometry.Stamp);
        }

        _recorded = true;
    }

    /// <summary>For the background thread. The markers fade by themselves when the filter stops stepping.</summary>
    public void Draw(MarkerFactory addMarker)
    {
        _wanted = true;
        if (_recorded)
        {
            Fill(addMarker("footprint", Marker.LINE_STRIP, 0.015, (0.1f, 0.6f, 0.9f)), _footprint);
            Fill(addMarker("footprint_at_stop", Marker.LINE_STRIP, 0.01, (0.6f, 0.6f, 0.6f)), _footprintAtStop);
            Fill(addMarker("stopping_path", Marker.LINE_STRIP, 0.01, (0.1f, 0.7f, 0.2f)), _path);
            Fill(addMarker("returns", Marker.SPHERE_LIST, 0.025, (0.4f, 0.4f, 0.4f)), _returns);
            Fill(addMarker("binding_returns", Marker.SPHERE_LIST, 0.05, (0.9f, 0.1f, 0.1f)), _binding);
            Fill(addMarker("moving_obstacles", Marker.LINE_LIST, 0.03, (1f, 0.6f, 0f)), _tracks);
            _recorded = false;
        }
    }

    private static void Keep(List<Point2> points, Point2 point)
    {
        if (points.Count < MaxPoints)
        {
            points.Add(point);
        }
    }

    private static void RecordOutline(List<Point2> points, ReadOnlySpan<Point2> outline, in PlanarFrame frame)
    {
        points.Clear();
        foreach (var (x, y) in outline)
        {
            points.Add(frame.Place(x, y));
        }

        points.Add(points[0]);
    }

    private static void Fill(Marker marker, List<Point2> points)
    {
        foreach (var (x, y) in points)
        {
            Point point = marker.Points.Add();
            point.X = x;
            point.Y = y;
        }

        // RViz warns of a line with a single point.
        int fewest = marker.Type == Marker.SPHERE_LIST ? 1 : 2;
        marker.Lifetime.Sec = 1;
        marker.Action = points.Count >= fewest ? Marker.ADD : Marker.DELETE;
    }

    private static bool IsWithin(Point2 a, Point2 b, double distance) =>
        (a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y) <= distance * distance;

    private void RecordReturns(MobileBaseFilter filter, BaseMemory memory, int sensor)
    {
        Returns returns = memory.Sensors[sensor].Returns;
        Point2 centre = (memory.Odometry.Pose.X, memory.Odometry.Pose.Y);
        for (int i = 0; i < returns.Count; i++)
        {
            Point2 point = (returns.X[i], returns.Y[i]);
            bool addsDetail = _returns.Count == 0 || !IsWithin(point, _returns[^1], DrawnSpacing);
            if (addsDetail && IsWithin(point, centre, DrawnRadius))
            {
                Keep(_returns, point);
            }

            if (filter.Binds(memory, sensor, i))
            {
                Keep(_binding, point);
            }
        }
    }

    private void RecordTracks(ObstacleTracker tracker, double now)
    {
        foreach (ref readonly Track track in tracker.Tracks)
        {
            if (track.IsMoving)
            {
                Keep(_tracks, track.PositionAt(now));
                Keep(_tracks, track.PositionAt(now + TrackTime));
            }
        }
    }
}
