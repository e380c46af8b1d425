using RiskCbf.MobileBase;
using RiskCbf.Ros.Arguments;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class ScanParameters
{
    public static readonly SetType Type = new("scan", typeof(ScanParameters), Read);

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

    private static LaserSet Read(SetRequest set) => new(set.Name, set.Get(RangeStdDev))
    {
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
        Topic = ReadTopic(set),
        Timeout = Nanoseconds.FromSeconds(set.Get(Timeout)),
        Mount = ReadMount(set),
    };

    private static string ReadTopic(SetRequest set)
    {
        string topic = set.Get(Topic);
        if (!RosNames.IsTopicName(topic))
        {
            throw set.Error(Topic, $"is {InputException.Quote(topic)}, but {RosNames.TopicNameRule}");
        }

        return topic;
    }

    private static Placement? ReadMount(SetRequest set)
    {
        if (!set.Reader.TryGet(Pose.Under(set.Name), out double[]? pose))
        {
            return null;
        }

        return pose switch
        {
            [var x, var y, var yaw] => Placement.FromAngles(x, y, 0, 0, 0, yaw),
            [var x, var y, var z, var roll, var pitch, var yaw] => Placement.FromAngles(x, y, z, roll, pitch, yaw),
            _ => throw set.Error(Pose, $"has {pose.Length} values, but needs x, y, yaw or x, y, z, roll, pitch, yaw"),
        };
    }
}
