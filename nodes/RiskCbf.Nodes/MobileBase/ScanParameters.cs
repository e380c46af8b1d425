using RiskCbf.MobileBase;
using RiskCbf.Nodes.Setup;
using RiskCbf.Ros.Arguments;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>A scan set, with where its scans come from.</summary>
internal sealed class LaserSet(string name, double rangeStdDev) : ScanSet(name, rangeStdDev)
{
    public required string Topic { get; init; }

    /// <summary>In nanoseconds.</summary>
    public required long Timeout { get; init; }

    /// <summary>Null if it is to be looked up on <c>/tf_static</c>.</summary>
    public required Placement? Mount { get; init; }
}

internal static class ScanParameters
{
    public static readonly Parameter<string> Topic =
        new("topic", "The LaserScan topic. Each laser is a set of its own.") { Default = "scan" };

    public static readonly Parameter<double> RangeStdDev =
        new("range_stddev", "The standard deviation of a range, in metres.")
        {
            Range = NumberRange.Closed(0, 100),
            Live = true,
        };

    public static readonly Parameter<double> Timeout =
        new("timeout", "With no usable scan for this many seconds, the base is stopped.")
        {
            Default = 0.5,
            Range = NumberRange.Closed(1e-3, 60),
        };

    public static readonly Parameter<double[]> Pose = new(
        "pose",
        "The laser in odometry's child frame: x, y, yaw, or x, y, z, roll, pitch, yaw. From /tf_static if unset.")
    {
        Range = NumberRange.Closed(-100, 100),
        Optional = true,
    };

    public static SafeSet Read(SetRequest set) => new LaserSet(set.Name, set.Get(RangeStdDev))
    {
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
        Topic = set.Get(Topic) is var topic && RemapRule.IsTopicName(topic) ? topic : throw set.Reader.Error(
            Topic.Under(set.Name), $"is {InputException.Quote(topic)}, but {RemapRule.TopicNameRule}"),
        Timeout = Wiring.Nanoseconds(set.Get(Timeout)),
        Mount = !set.Reader.TryGet(Pose.Under(set.Name), out double[]? pose) ? null : pose switch
        {
            [var x, var y, var yaw] => Placement.FromAngles(x, y, 0, 0, 0, yaw),
            [var x, var y, var z, var roll, var pitch, var yaw] => Placement.FromAngles(x, y, z, roll, pitch, yaw),
            _ => throw set.Reader.Error(
                Pose.Under(set.Name), $"has {pose.Length} values, but needs x, y, yaw or x, y, z, roll, pitch, yaw"),
        },
    };
}
