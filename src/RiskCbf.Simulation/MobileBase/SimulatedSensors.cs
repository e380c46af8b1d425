using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>The simulated base has one laser and one camera. They stand in for the first set of each kind.</summary>
internal static class SimulatedSensors
{
    /// <summary>The sets that the simulated base can serve: those two, and every geofence.</summary>
    public static IEnumerable<SafeSet> Served(IReadOnlyList<SafeSet> sets) => sets.Where(set =>
        set is not SensorSet
        || set == sets.OfType<LaserSet>().FirstOrDefault()
        || set == sets.OfType<PointCloudSet>().FirstOrDefault());

    /// <summary>The options with those sets alone, on the simulated sensors' topics and mounts.</summary>
    public static FilterOptions Connect(FilterOptions options, BaseSettings truth) =>
        options with { SafeSets = [.. Served(options.SafeSets).Select(set => Connect(set, truth))] };

    private static SafeSet Connect(SafeSet set, BaseSettings truth) => set switch
    {
        LaserSet laser => new LaserSet(laser.Name, laser.RangeStdDev, laser.RangeBiasStdDev)
        {
            Alpha = laser.Alpha,
            Epsilon = laser.Epsilon,
            Sweep = laser.Sweep,
            Source = new(SimulatedBaseNames.ScanTopic, Timeout(laser, truth), RigidTransform.Of(truth.LaserMount)),
        },
        PointCloudSet camera => new PointCloudSet(camera.Name, camera.RangeStdDev, camera.RangeBiasStdDev)
        {
            Alpha = camera.Alpha,
            Epsilon = camera.Epsilon,
            MinHeight = camera.MinHeight,
            MaxHeight = camera.MaxHeight,
            Source = new(SimulatedBaseNames.CloudTopic, Timeout(camera, truth), DepthCamera.MountOn(truth)),
        },
        _ => set,
    };

    /// <summary>The robot's own sensor may be faster, and its timeout too short for the simulated one.</summary>
    private static long Timeout(TopicSensorSet set, BaseSettings truth) =>
        Math.Max(set.Source.Timeout, Nanoseconds.FromSeconds(2 * truth.ScanPeriod));
}
