namespace RiskCbf.MobileBase;

/// <summary>A return in the obstacle memory, with the evidence for and against it.</summary>
internal struct RememberedReturn
{
    // A return is cleared once this many scans have passed through it, over at least this many seconds. So an obstacle
    // that drops out of a few scans stays. An empty pixel of a cloud is weaker evidence, and must last longer.
    private const int PassesToClear = 3;
    private const double TimeToClear = 0.5;
    private const double TimeToClearIfEmpty = 2;

    // A return that only one beam of one scan has ever shown is probably false. It stops counting after this many
    // passes, or after this many seconds. Until it is cleared, a second sighting brings it back.
    private const int PassesToDoubtLone = 2;
    private const double LoneLifetime = 1;

    /// <summary>In odometry's frame.</summary>
    public double X;

    /// <summary>In odometry's frame.</summary>
    public double Y;

    /// <summary>In the base's frame.</summary>
    public float Height;

    /// <summary>How far it lies from there if its beam was measured at the earliest possible time.</summary>
    public (float X, float Y) IfEarliest;

    /// <summary>The same for the latest.</summary>
    public (float X, float Y) IfLatest;

    /// <inheritdoc cref="ScanReturn.NoiseShare"/>
    public float NoiseShare;

    /// <summary>The variance that odometry has added to its place since it was seen.</summary>
    public double DriftVariance;

    /// <summary>The time of its scan.</summary>
    public double Seen;

    /// <summary>How many returns, over beams and over scans, have shown it.</summary>
    public int Support;

    /// <summary>Whether it says too little of where the obstacle is to outlast its reading.</summary>
    public bool IsVague;

    /// <summary>For a camera's point that a laser sees too. See <see cref="LaserAnchor"/>.</summary>
    public AnchorOffset? Anchor;

    private int _passes;
    private double _firstPass;

    /// <summary>Whether only one beam of one scan has ever shown it.</summary>
    public readonly bool IsLone => Support == 1;

    public readonly bool IsObstacle(int minReturns) =>
        Support >= minReturns && !(IsLone && _passes >= PassesToDoubtLone);

    public readonly bool IsUnconfirmedAt(double time) => IsLone && time - Seen > LoneLifetime;

    /// <summary>Sets <see cref="IfEarliest"/> and <see cref="IfLatest"/>, if the scan's time is in doubt.</summary>
    /// <param name="scan">The scan that gave it its place.</param>
    /// <param name="inBase">That scan's return, in the base's frame.</param>
    /// <param name="inOdometry">The same return, in odometry's frame.</param>
    public void AllowForTiming(PlacedScan scan, (double X, double Y) inBase, (double X, double Y) inOdometry)
    {
        if (scan.Timing.Doubt > 0)
        {
            IfEarliest = OffsetIfSeenFrom(scan.Earliest);
            IfLatest = OffsetIfSeenFrom(scan.Latest);
        }

        (float X, float Y) OffsetIfSeenFrom(in PlanarFrame baseFrame)
        {
            var (x, y) = baseFrame.Place(inBase.X, inBase.Y);
            return ((float)(x - inOdometry.X), (float)(y - inOdometry.Y));
        }
    }

    /// <summary>Counts a reading that shows its place to be free or empty. Returns whether that clears it.</summary>
    public bool CountPass(Sighting sighting, double time)
    {
        if (_passes == 0)
        {
            _firstPass = time;
        }

        _passes++;
        double timeToClear = sighting == Sighting.Empty ? TimeToClearIfEmpty : TimeToClear;
        return _passes >= PassesToClear && time - _firstPass >= timeToClear;
    }
}
