using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Draws the footprint where the base is and where it would come to a stop, and the returns that bind. The control
/// thread records a step only when the last one has been drawn, so the two threads never touch the copy at once.
/// </summary>
internal sealed class BaseMarkers(Footprint footprint)
{
    private readonly (double X, double Y)[] _outline = [.. footprint.Outline()];
    private readonly (double X, double Y)[] _binding = new (double, double)[512];
    private int _count;
    private Pose2 _start;
    private Pose2 _stop;
    private volatile bool _recorded;
    private volatile bool _wanted;

    /// <summary>For the control thread, after a step.</summary>
    public void Record(MobileBaseFilter filter, BaseMemory memory)
    {
        if (_recorded || !_wanted)
        {
            return;
        }

        PathPose last = filter.Paths[0].Poses[^1];
        _start = memory.Odometry.Pose;
        _stop = new Pose2(last.X, last.Y, last.Yaw);
        _count = 0;
        for (int laser = 0; laser < memory.Scans.Length; laser++)
        {
            Returns returns = memory.Scans[laser];
            for (int i = 0; i < returns.Count && _count < _binding.Length; i++)
            {
                if (filter.Binds(laser, i))
                {
                    _binding[_count++] = (returns.X[i], returns.Y[i]);
                }
            }
        }

        _recorded = true;
    }

    /// <summary>For the background thread. The markers fade by themselves when the filter stops stepping.</summary>
    public void Draw(MarkerFactory addMarker)
    {
        _wanted = true;
        if (_recorded)
        {
            Fill(addMarker("footprint", Marker.LINE_STRIP, 0.015, (0.1f, 0.6f, 0.9f)), Around(_start));
            Fill(addMarker("footprint_at_stop", Marker.LINE_STRIP, 0.01, (0.6f, 0.6f, 0.6f)), Around(_stop));
            Fill(addMarker("binding_returns", Marker.SPHERE_LIST, 0.05, (0.9f, 0.1f, 0.1f)), _binding.Take(_count));
            _recorded = false;
        }
    }

    private static void Fill(Marker marker, IEnumerable<(double X, double Y)> points)
    {
        foreach (var (x, y) in points)
        {
            Point point = marker.Points.Add();
            (point.X, point.Y) = (x, y);
        }

        marker.Lifetime.Sec = 1;
        marker.Action = marker.Points.Count > 0 ? Marker.ADD : Marker.DELETE;
    }

    private IEnumerable<(double, double)> Around(Pose2 pose) =>
        _outline.Append(_outline[0]).Select(point => pose.Place(point.X, point.Y));
}
