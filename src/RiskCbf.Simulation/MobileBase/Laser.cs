using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A laser that sees all round, just above the floor, with Gaussian noise. All beams of a sweep are cast at one moment,
/// so its messages have no <c>scan_time</c>.
/// </summary>
internal sealed class Laser(BaseSettings settings, int seed)
{
    public const double AngleMin = -Math.PI;
    public const double RangeMin = 0.05;
    public const double RangeMax = 12;

    private readonly Random _random = Seeds.For(seed, Seeds.Laser);
    private readonly float[] _ranges = new float[settings.Beams];
    private readonly (double Sin, double Cos)[] _beams =
        [.. Enumerable.Range(0, settings.Beams).Select(
            beam => Math.SinCos(AngleMin + beam * Math.Tau / settings.Beams))];

    /// <summary>The scan from the base's true pose. Its ranges are overwritten by the next one.</summary>
    public Scan Sweep(double time, Pose2 pose, IReadOnlyList<Solid> solids)
    {
        Pose2 mount = settings.LaserMount;
        var (x, y) = pose.Place(mount.X, mount.Y);
        Pose2 world = default(Pose2).SeenFrom(new(x, y, pose.Yaw + mount.Yaw));
        Array.Fill(_ranges, float.PositiveInfinity);
        foreach (Solid solid in solids.Where(solid => solid.Bottom == 0))
        {
            for (int i = 0; i < solid.EdgeCount; i++)
            {
                var (from, to) = solid.Edge(i);
                if (from == to)
                {
                    CastAtCircle(world.Place(from.X, from.Y), solid.Radius);
                }
                else
                {
                    CastAtLine(world.Place(from.X, from.Y), world.Place(to.X, to.Y));
                }
            }
        }

        foreach (ref float range in _ranges.AsSpan())
        {
            range = (range + Normal.Sample(_random, 0, settings.RangeStdDev)) switch
            {
                < RangeMin => float.NegativeInfinity,
                > RangeMax => float.PositiveInfinity,
                double measured => (float)measured,
            };
        }

        return new Scan
        {
            Timing = ScanTiming.At(time),
            Mount = RigidTransform.Of(mount),
            AngleMin = AngleMin,
            AngleIncrement = Math.Tau / _ranges.Length,
            RangeMin = RangeMin,
            RangeMax = RangeMax,
            Ranges = _ranges,
        };
    }

    /// <summary>Writes the scan into a message, all but its frame.</summary>
    public void Sweep(Pose2 pose, IReadOnlyList<Solid> solids, long stamp, LaserScan message)
    {
        Scan scan = Sweep(Nanoseconds.ToSeconds(stamp), pose, solids);
        message.Header.Stamp.Nanoseconds = stamp;
        message.AngleMin = (float)scan.AngleMin;
        message.AngleMax = (float)(scan.AngleMin + (scan.Ranges.Length - 1) * scan.AngleIncrement);
        message.AngleIncrement = (float)scan.AngleIncrement;
        message.RangeMin = (float)scan.RangeMin;
        message.RangeMax = (float)scan.RangeMax;
        message.Ranges.Set(scan.Ranges);
    }

    private void CastAtCircle((double X, double Y) centre, double radius)
    {
        double distance = double.Hypot(centre.X, centre.Y);
        double half = Math.Asin(Math.Min(radius / distance, 1));
        var (first, last) = BeamsWithin(Math.Atan2(centre.Y, centre.X), half);
        for (int beam = first; beam <= last; beam++)
        {
            var (sin, cos) = _beams[beam % _beams.Length];
            double along = cos * centre.X + sin * centre.Y;
            double across = cos * centre.Y - sin * centre.X;
            Hit(beam, along - Math.Sqrt(radius * radius - across * across));
        }
    }

    private void CastAtLine((double X, double Y) from, (double X, double Y) to)
    {
        double cross = from.X * to.Y - from.Y * to.X;
        double half = Math.Atan2(cross, from.X * to.X + from.Y * to.Y) / 2;
        var (first, last) = BeamsWithin(Math.Atan2(from.Y, from.X) + half, Math.Abs(half));
        for (int beam = first; beam <= last; beam++)
        {
            var (sin, cos) = _beams[beam % _beams.Length];
            Hit(beam, cross / (cos * (to.Y - from.Y) - sin * (to.X - from.X)));
        }
    }

    /// <summary>The numbers are a whole turn too high, so that none is negative.</summary>
    private (int First, int Last) BeamsWithin(double bearing, double half)
    {
        double centre = bearing - AngleMin + Math.Tau;
        double perRadian = _beams.Length / Math.Tau;
        return ((int)Math.Ceiling((centre - half) * perRadian), (int)Math.Floor((centre + half) * perRadian));
    }

    private void Hit(int beam, double range)
    {
        ref float nearest = ref _ranges[beam % _ranges.Length];
        nearest = range >= 0 && range < nearest ? (float)range : nearest;
    }
}
