namespace RiskCbf.MobileBase;

/// <summary>
/// Finds what may be moving in one sensor's scans, by change detection: a compact segment whose returns lie where a
/// scan of about half a second ago saw free space. Both scans are in odometry's frame, and the tolerance grows with
/// the base's motion between them, so a wall does not seem to move when the base turns.
/// </summary>
internal sealed class MotionDetector(int maxBeams)
{
    public const int MaxDetections = 32;

    // The reference scan is between one and two times this many seconds old.
    private const double ReferenceAge = 0.3;

    // In metres. Longer segments are walls, and further ones do not matter yet.
    private const double MaxExtent = 1.5;
    private const double MaxRange = 10;

    // In metres. Detections this close are one, such as a person's two legs.
    private const double MergeDistance = 0.6;

    // In metres. An obstacle that recedes has come from at most this much nearer.
    private const double MaxRetreat = 1.2;

    // So many returns of a segment are tested, and this share of them must be new.
    private const int Samples = 7;
    private const double NewShare = 0.4;

    // In metres. The centroid of what is visible of an obstacle wanders by about this much.
    private const double CentroidStdDev = 0.03;
    private const double ToleranceStdDevs = 3;

    private readonly Detection[] _detections = new Detection[MaxDetections];
    private PlacedScan _reference = new(maxBeams);
    private PlacedScan _nextReference = new(maxBeams);
    private int _count;
    private int _epoch = -1;

    /// <summary>The detections in a scan. They are valid until the next call.</summary>
    /// <param name="scan">The scan.</param>
    /// <param name="returns">Its returns.</param>
    /// <param name="isLaser">Whether a beam without a reading was sent out all the same.</param>
    /// <param name="odometry">Where the base has been.</param>
    /// <param name="noise">How well that is known.</param>
    /// <param name="rangeVariance">How well a range is.</param>
    public ReadOnlySpan<Detection> Detect(
        PlacedScan scan,
            ScanReturns returns, bool isLaser, OdometryTrack odometry, MotionNoise noise, double rangeVariance)
    {
        UpdateReference(scan, odometry.Epoch);
        double then = _reference.Timing.Start;
        double now = scan.Timing.Start;
        PoseCovariance odometryError = noise.DriftOver(odometry.VelocityBetween(then, now), now - then);
        _count = 0;
        foreach (Range segment in returns.Segments)
        {
            ReadOnlySpan<ScanReturn> surface = returns.All[segment];
            if (!IsCompact(surface))
            {
                continue;
            }

            ref readonly ScanReturn middle = ref surface[surface.Length / 2];
            double drift = odometryError.PointVariance(middle.Range * middle.Range);
            double doubt = TimingDoubt(scan, middle);
            double tolerance = ToleranceStdDevs * Math.Sqrt(2 * rangeVariance + drift) + doubt;
            if (IsNew(surface, scan, Math.Max(tolerance, CentroidStdDev), isLaser))
            {
                Add(Enclose(surface, scan.TimeOf(middle.Beam), CentroidStdDev * CentroidStdDev + doubt * doubt / 3));
            }
        }

        return _detections.AsSpan(0, _count);
    }

    private static bool IsCompact(ReadOnlySpan<ScanReturn> surface)
    {
        (double X, double Y) first = surface[0].InOdometry;
        return surface.Length >= 2
            && surface[0].Range <= MaxRange
            && Distance(first, surface[^1].InOdometry) <= MaxExtent
            && Distance(first, surface[surface.Length / 2].InOdometry) <= MaxExtent;
    }

    private static double TimingDoubt(PlacedScan scan, in ScanReturn each) => Distance(
        scan.Earliest.Place(each.InBase.X, each.InBase.Y), scan.Latest.Place(each.InBase.X, each.InBase.Y)) / 2;

    private static Detection Enclose(ReadOnlySpan<ScanReturn> surface, double time, double variance)
    {
        (double X, double Y) centroid = (0, 0);
        foreach (ref readonly ScanReturn each in surface)
        {
            centroid.X += each.InOdometry.X / surface.Length;
            centroid.Y += each.InOdometry.Y / surface.Length;
        }

        double radius = 0;
        foreach (ref readonly ScanReturn each in surface)
        {
            radius = Math.Max(radius, Distance(each.InOdometry, centroid));
        }

        return new(centroid.X, centroid.Y, radius, time, surface.Length, variance);
    }

    private static Detection Merge(in Detection a, in Detection b)
    {
        double share = (double)b.Count / (a.Count + b.Count);
        double distance = Distance((a.X, a.Y), (b.X, b.Y));
        return new(
            a.X + share * (b.X - a.X),
            a.Y + share * (b.Y - a.Y),
            Radius: Math.Max(a.Radius + share * distance, b.Radius + (1 - share) * distance),
            Time: a.Time + share * (b.Time - a.Time),
            a.Count + b.Count,
            Math.Max(a.Variance, b.Variance));
    }

    private static double Distance((double X, double Y) a, (double X, double Y) b) =>
        Math.Sqrt((a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y));

    private void UpdateReference(PlacedScan scan, int epoch)
    {
        if (epoch != _epoch)
        {
            _epoch = epoch;
            _reference.CopyFrom(scan);
            _nextReference.CopyFrom(scan);
        }
        else if (scan.Timing.Start - _nextReference.Timing.Start >= ReferenceAge)
        {
            (_reference, _nextReference) = (_nextReference, _reference);
            _nextReference.CopyFrom(scan);
        }
    }

    private bool IsNew(ReadOnlySpan<ScanReturn> surface, PlacedScan scan, double tolerance, bool isLaser)
    {
        int samples = Math.Min(Samples, surface.Length);
        int fresh = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            ref readonly ScanReturn each = ref surface[(2 * sample + 1) * surface.Length / (2 * samples)];
            var (x, y) = each.InOdometry;
            var place = new Place(x, y, each.Height, tolerance, Width: double.PositiveInfinity);
            bool isFresh = _reference.Look(place, out int beam) switch
            {
                Sighting.Free => true,
                Sighting.Unknown => isLaser,
                Sighting.Hidden => HasReceded(beam, place, scan),
                _ => false,
            };
            fresh += isFresh ? 1 : 0;
        }

        return fresh >= Math.Max(NewShare * samples, 2);
    }

    /// <summary>Whether what hid a place in the reference was just before it, and is no longer there.</summary>
    private bool HasReceded(int beam, in Place place, PlacedScan scan)
    {
        if (_reference.RangeOf(beam) is null)
        {
            return false;
        }

        var (x, y, _) = _reference.PointOf(beam);
        return Distance((x, y), (place.X, place.Y)) <= MaxRetreat
            && scan.Look(place with { X = x, Y = y }, out _) == Sighting.Free;
    }

    private void Add(in Detection detection)
    {
        foreach (ref Detection other in _detections.AsSpan(0, _count))
        {
            if (Distance((other.X, other.Y), (detection.X, detection.Y)) <= MergeDistance)
            {
                other = Merge(other, detection);
                return;
            }
        }

        if (_count < MaxDetections)
        {
            _detections[_count++] = detection;
        }
    }
}
