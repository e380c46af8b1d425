using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

/// <summary>A base at the origin at time zero, with what it sees.</summary>
internal sealed class Scene
{
    public static readonly Footprint Round = Footprint.Round(0.2);
    public static readonly Footprint Rectangle = Footprint.Polygon([0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2]);

    public Scene(
        FilterOptions options, Velocity2 velocity = default, Pose2 pose = default, Correction correction = default)
    {
        Filter = new MobileBaseFilter(options, correction: correction);
        Memory = Filter.CreateMemory();
        Memory.Observe(0, pose, velocity);
    }

    public MobileBaseFilter Filter { get; }

    public BaseMemory Memory { get; }

    public static FilterOptions Options(Footprint? footprint = null, Drive drive = Drive.Differential) => new()
    {
        Model = new MobileBaseModel(drive, footprint ?? Round, dt: 0.05, delay: 0.2, 1, 3),
        Disturbance = Disturbance.FromStdDev([0.005, 0.005, 0.0075]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.9,
        SafeSets = [new SensorSet("laser", 0.01)],
    };

    /// <summary>A full turn of beams, the first of which points ahead.</summary>
    public static Scan ScanOf(float[] ranges, RigidTransform? mount = null) => new()
    {
        Timing = ScanTiming.At(0),
        Mount = mount ?? RigidTransform.Identity,
        AngleMin = 0,
        AngleIncrement = Math.Tau / ranges.Length,
        RangeMin = 0,
        RangeMax = 10,
        Ranges = ranges,
    };

    public static float[] Ranges(params (int Degrees, double Range)[] returns)
    {
        float[] ranges = [.. Enumerable.Repeat(float.PositiveInfinity, 360)];
        Array.ForEach(returns, each => ranges[each.Degrees] = (float)each.Range);
        return ranges;
    }

    public Scene Sees(params (int Degrees, double Range)[] returns) => Sees(ScanOf(Ranges(returns)));

    public Scene Sees(Scan scan, int laser = 0)
    {
        Memory.Observe(laser, scan);
        return this;
    }

    public (Velocity2 Command, FilterResult Result) Step(double x, double y, double yaw)
    {
        FilterResult result = Filter.Step(Memory, 0, new(x, y, yaw), out Velocity2 command);
        return (command, result);
    }
}
