namespace RiskCbf.MobileBase;

/// <summary>
/// The obstacles of a laser's newest scan, in odometry's frame, where they stay put while the base moves.
/// </summary>
internal sealed class Returns
{
    private readonly double[] _x = new double[Scan.MaxBeams];
    private readonly double[] _y = new double[Scan.MaxBeams];

    /// <summary>The scan's stamp, or null if there is no usable scan.</summary>
    public double? Stamp { get; private set; }

    public int Count { get; private set; }

    /// <summary>The count in whole vectors. The last return is repeated to fill them.</summary>
    public int PaddedCount { get; private set; }

    public ReadOnlySpan<double> X => _x;

    public ReadOnlySpan<double> Y => _y;

    public void Clear()
    {
        Stamp = null;
        Count = 0;
        PaddedCount = 0;
    }

    public void Load(in Scan scan, OdometryTrack odometry, Footprint footprint)
    {
        Stamp = scan.Stamp;
        Count = 0;
        bool isInstant = scan.Duration == 0;
        Pose2 pose = odometry.PoseAt(scan.Stamp);
        for (int beam = 0; beam < scan.Ranges.Length; beam++)
        {
            if (scan.Read(beam, out double range) != BeamReading.Obstacle)
            {
                continue;
            }

            if (!isInstant)
            {
                pose = odometry.PoseAt(scan.Stamp + beam * scan.TimeIncrement);
            }

            var (forward, left) = InBaseFrame(scan, beam, range, footprint);
            (_x[Count], _y[Count]) = pose.Place(forward, left);
            Count++;
        }

        for (PaddedCount = Count; PaddedCount % Lanes.Count != 0; PaddedCount++)
        {
            _x[PaddedCount] = _x[Count - 1];
            _y[PaddedCount] = _y[Count - 1];
        }
    }

    private static (double X, double Y) InBaseFrame(in Scan scan, int beam, double range, Footprint footprint)
    {
        var (sin, cos) = Math.SinCos(scan.AngleMin + beam * scan.AngleIncrement);
        var (dx, dy, _) = scan.Mount.Rotate(cos, sin, 0);
        double x = scan.Mount.X + range * dx;
        double y = scan.Mount.Y + range * dy;

        // Nothing can be inside the robot. Such a return is something that touches it in that direction.
        bool isVertical = dx == 0 && dy == 0;
        return footprint.PushOut(x, y, isVertical ? 1 : dx, dy);
    }
}
