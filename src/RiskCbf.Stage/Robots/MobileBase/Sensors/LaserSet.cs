using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>The set of a planar laser.</summary>
internal sealed class LaserSet(string name, double rangeStdDev, double? rangeBiasStdDev)
    : TopicSensorSet(name, rangeStdDev, rangeBiasStdDev)
{
    public required Sweep Sweep { get; init; }

    public override SensorInput CreateInput(SensorContext context) => new LaserInput(this, context);
}
