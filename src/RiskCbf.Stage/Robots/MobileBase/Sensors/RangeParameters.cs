using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class RangeParameters
{
    public static readonly SetType Type = new("range", typeof(RangeParameters), Read);

    public static readonly Parameter<string> Topic = new("topic", "The Range topic.") { Default = "range" };
    public static readonly Parameter<double> RangeStdDev = SensorParameters.RangeStdDev;
    public static readonly Parameter<double> Timeout = SensorParameters.Timeout;
    public static readonly Parameter<double[]> Pose = SensorParameters.Pose;
    public static readonly Parameter<string[]> Ignore = SensorParameters.Ignore;

    private static RangeSet Read(SetRequest set) => new(set.Name, set.Get(RangeStdDev))
    {
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
        Source = SensorParameters.ReadSource(set, Topic),
        Ignore = SensorParameters.ReadIgnored(set),
    };

    private sealed class RangeSet(string name, double rangeStdDev) : TopicSensorSet(name, rangeStdDev, null)
    {
        public override string TypeName => Type.Name;

        public override int MaxBeams => RangeInput.ArcPoints;

        public override SensorInput CreateInput(SensorContext context) => new RangeInput(this, context);
    }
}
