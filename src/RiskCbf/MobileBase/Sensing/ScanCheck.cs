namespace RiskCbf.MobileBase;

/// <summary>
/// Holds each scan of one sensor against its last good one, to notice a sensor that has died or frozen but still
/// publishes.
/// </summary>
internal sealed class ScanCheck(int maxBeams)
{
    private const string Dead = "has no return, and its beams have turned invalid, so the laser is blind";
    private const string Vanished = "has lost the room that the last good one saw, so the laser is taken for blind";
    private const string Frozen = "repeats an earlier one bit for bit, which a live sensor could not, so it is frozen";

    // Invalid beams count as dark only in a run of this many. Single ones are ordinary dropouts.
    private const int DarkRun = 8;

    // A scan without a return is blind if this share of it is dark, or if its dark share has grown by the second.
    private const double MaxDarkShare = 0.75;
    private const double MaxDarkGrowth = 0.2;

    // A room is returns on this share of the beams. It has vanished if only the second share of them is left.
    private const double RoomShare = 0.5;
    private const double VanishedShare = 0.05;

    // In metres. A repeated scan is frozen once the base's motion should have changed a range by this much.
    private const double ChangeTolerance = 0.03;

    private readonly float[] _lastRanges = new float[maxBeams];
    private readonly float[] _surveyed = new float[maxBeams];
    private readonly PlacedScan _firstOfRepeats = new(maxBeams);
    private readonly PlacedScan _repeat = new(maxBeams);
    private int _lastCount;
    private int _lastEpoch;
    private Pose2 _lastPose;
    private bool _isNoisy;
    private double _lastReturnShare;
    private double? _lastDarkShare;

    /// <summary>Why a laser that gave this scan is blind, in words that follow "it", or null.</summary>
    public string? Blindness(in Scan scan)
    {
        var (returnShare, darkShare) = Survey(scan);
        if (returnShare == 0 && (darkShare >= MaxDarkShare || darkShare - _lastDarkShare >= MaxDarkGrowth))
        {
            return Dead;
        }

        if (_lastReturnShare >= RoomShare && returnShare <= VanishedShare * _lastReturnShare)
        {
            return Vanished;
        }

        _lastReturnShare = returnShare;
        _lastDarkShare = darkShare;
        return null;
    }

    /// <summary>
    /// Why a scan is stale, or null. An exact repeat is possible only for a sensor without noise, and only if the base
    /// has stood or has moved along whatever it sees.
    /// </summary>
    public string? Staleness(in Scan scan, OdometryTrack odometry)
    {
        ReadOnlySpan<float> last = _lastRanges.AsSpan(0, _lastCount);
        if (scan.Ranges.SequenceEqual(last) && odometry.Epoch == _lastEpoch)
        {
            _repeat.Load(scan, odometry);
            return _isNoisy || ContradictsFirst() ? Frozen : null;
        }

        _isNoisy = odometry.Pose == _lastPose ? DiffersByNoise(scan.Ranges, last) : _isNoisy && HasRoom(scan);
        scan.Ranges.CopyTo(_lastRanges);
        _lastCount = scan.Ranges.Length;
        _lastEpoch = odometry.Epoch;
        _lastPose = odometry.Pose;
        _firstOfRepeats.Load(scan, odometry);
        return null;
    }

    private bool HasRoom(in Scan scan) => Survey(scan).ReturnShare >= RoomShare;

    private (double ReturnShare, double DarkShare) Survey(in Scan scan)
    {
        int returns = 0;
        int dark = 0;
        int run = 0;
        scan.ReadAll(_surveyed);
        foreach (float range in _surveyed.AsSpan(0, scan.Ranges.Length))
        {
            returns += float.IsFinite(range) ? 1 : 0;
            run = float.IsNaN(range) ? run + 1 : 0;
            if (run >= DarkRun)
            {
                dark += run == DarkRun ? DarkRun : 1;
            }
        }

        return ((double)returns / scan.Ranges.Length, (double)dark / scan.Ranges.Length);
    }

    /// <summary>
    /// Whether, between two scans of a standing base, many ranges rose a little and many fell a little.
    /// </summary>
    private static bool DiffersByNoise(ReadOnlySpan<float> ranges, ReadOnlySpan<float> last)
    {
        const double MaxNoise = 0.1;
        int reversals = 0;
        float previous = 0;
        for (int beam = 0; beam < ranges.Length && beam < last.Length; beam++)
        {
            float change = ranges[beam] - last[beam];
            bool reverses = change * previous < 0 && Math.Abs(change - previous) < MaxNoise;
            reversals += reverses ? 1 : 0;
            previous = change;
        }

        return reversals > Math.Max(ranges.Length / 5, DarkRun);
    }

    /// <summary>Whether the repeat, placed where the base is now, has a return where the first scan saw none.</summary>
    private bool ContradictsFirst()
    {
        for (int beam = 0; beam < _repeat.Count; beam++)
        {
            if (_repeat.RangeOf(beam) is not > 0)
            {
                continue;
            }

            var (x, y, z) = _repeat.PointOf(beam);
            if (_firstOfRepeats.IsClearlyOffSurface(new Place(x, y, z, ChangeTolerance, Width: 0)))
            {
                return true;
            }
        }

        return false;
    }
}
