using System.Numerics;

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

    public void Clear() => (Stamp, Count, PaddedCount) = (null, 0, 0);

    public void Load(in Scan scan, OdometryTrack odometry, Footprint footprint)
    {
        (Stamp, Count) = (scan.Stamp, 0);
        double beamTime = scan.Duration == 0 ? 0 : scan.TimeIncrement;
        Pose2 pose = odometry.PoseAt(scan.Stamp);
        for (int beam = 0; beam < scan.Ranges.Length; beam++)
        {
            if (scan.Read(beam, out double range) == Reading.Obstacle)
            {
                var (sin, cos) = Math.SinCos(scan.AngleMin + beam * scan.AngleIncrement);
                var (dx, dy, _) = scan.Mount.Rotate(cos, sin, 0);

                // Nothing can be inside the robot. Such a return is something that touches it in that direction.
                var (forward, left) = footprint.PushOut(
                    scan.Mount.X + range * dx, scan.Mount.Y + range * dy, dx == 0 && dy == 0 ? 1 : dx, dy);
                pose = beamTime == 0 ? pose : odometry.PoseAt(scan.Stamp + beam * beamTime);
                (_x[Count], _y[Count]) = pose.Place(forward, left);
                Count++;
            }
        }

        for (PaddedCount = Count; PaddedCount % Vector<double>.Count != 0; PaddedCount++)
        {
            (_x[PaddedCount], _y[PaddedCount]) = (_x[Count - 1], _y[Count - 1]);
        }
    }
}
