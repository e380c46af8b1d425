using RiskCbf.MobileBase;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class ScanParameters
{
    public static readonly SetType Type = new("scan", typeof(ScanParameters), Read);

    public static readonly Parameter<string> Topic = new("topic", "The LaserScan topic.") { Default = "scan" };
    public static readonly Parameter<double> RangeStdDev = SensorParameters.RangeStdDev;
    public static readonly Parameter<double> RangeBiasStdDev = SensorParameters.RangeBiasStdDev;

    public static readonly Parameter<string> SweepOrder =
        new("sweep", "The order in which the beams are measured. unknown allows for each, and for a late stamp.")
        {
            Default = "unknown",
            Choices = ["unknown", "forward", "reversed", "instant"],
        };

    public static readonly Parameter<double> Timeout = SensorParameters.Timeout;
    public static readonly Parameter<double[]> Pose = SensorParameters.Pose;
    public static readonly Parameter<string[]> Ignore = SensorParameters.Ignore;

    private static LaserSet Read(SetRequest set) =>
        new(set.Name, set.Get(RangeStdDev), SensorParameters.ReadRangeBias(set))
        {
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
            Source = SensorParameters.ReadSource(set, Topic),
            Ignore = SensorParameters.ReadIgnored(set),
            Sweep = Enum.Parse<Sweep>(set.Get(SweepOrder), ignoreCase: true),
        };
}
