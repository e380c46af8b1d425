namespace RiskCbf.MobileBase;

/// <summary>Follows one sensor's detections from scan to scan, by nearest-neighbour association.</summary>
internal sealed class ObstacleTracker
{
    public const int MaxTracks = 64;

    // A track without a detection for this many seconds is dropped.
    private const double MaxCoasting = 0.6;

    // A detection belongs to a track if it is within this many metres, plus this many standard deviations.
    private const double Gate = 0.3;
    private const double GateStdDevs = 2;

    // A track accounts for the returns of this many seconds before it. They may lie this many metres outside its
    // disc, and this much more for each second.
    private const double TrailTime = 2;
    private const double TrailWidth = 0.15;
    private const double TrailWidthPerSecond = 0.15;

    private readonly Track[] _tracks = new Track[MaxTracks];
    private int _count;

    public ReadOnlySpan<Track> Tracks => _tracks.AsSpan(0, _count);

    public void Clear() => _count = 0;

    public void Update(ReadOnlySpan<Detection> detections, double scanTime)
    {
        int kept = 0;
        foreach (ref readonly Track track in Tracks)
        {
            if (scanTime - track.ScanTime <= MaxCoasting)
            {
                _tracks[kept++] = track;
            }
        }

        _count = kept;
        foreach (ref readonly Detection detection in detections)
        {
            int index = Associate(detection, scanTime);
            if (index >= 0)
            {
                _tracks[index].Update(detection);
                _tracks[index].ScanTime = scanTime;
            }
            else if (_count < MaxTracks)
            {
                _tracks[_count++] = Track.Start(detection) with { ScanTime = scanTime };
            }
        }
    }

    /// <summary>Whether a return belonged to an obstacle that has been seen moving.</summary>
    /// <param name="x">In odometry's frame.</param>
    /// <param name="y">In odometry's frame.</param>
    /// <param name="seen">The time of the return's scan.</param>
    /// <param name="isLastSighting">Whether the obstacle has not been seen since.</param>
    public bool HasMovedOn(double x, double y, double seen, out bool isLastSighting)
    {
        foreach (ref readonly Track track in Tracks)
        {
            double age = track.ScanTime - seen;
            if (!track.IsMoving || age > TrailTime)
            {
                continue;
            }

            var (thenX, thenY) = track.PositionAt(track.Time - age);
            if (double.Hypot(x - thenX, y - thenY) <= track.Radius + TrailWidth + TrailWidthPerSecond * Math.Abs(age))
            {
                isLastSighting = age <= 0;
                return true;
            }
        }

        isLastSighting = false;
        return false;
    }

    /// <summary>The nearest track within its gate that this scan has not updated yet, or −1.</summary>
    private int Associate(in Detection detection, double scanTime)
    {
        int nearest = -1;
        double leastDistance = double.PositiveInfinity;
        for (int i = 0; i < _count; i++)
        {
            var (x, y) = _tracks[i].PositionAt(detection.Time);
            double distance = double.Hypot(detection.X - x, detection.Y - y);
            double gate = Gate + GateStdDevs * Math.Sqrt(_tracks[i].VarianceAt(detection.Time));
            if (_tracks[i].ScanTime != scanTime && distance < Math.Min(gate, leastDistance))
            {
                nearest = i;
                leastDistance = distance;
            }
        }

        return nearest;
    }
}
