using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>The parameters that several types of sensor have, and how to read them.</summary>
internal static class SensorParameters
{
    public static readonly Parameter<double> RangeStdDev =
        new("range_stddev", "The standard deviation of a range, in metres.")
        {
            Range = NumberRange.Closed(0, 100),
            Live = true,
        };

    public static readonly Parameter<double> RangeBiasStdDev = RangeStdDev with
    {
        Name = "range_bias_stddev",
        Description = "The part of range_stddev that all beams share. If given, the rest averages out along a surface.",
        Optional = true,
    };

    public static readonly Parameter<double> Timeout =
        new("timeout", "With no usable message for this many seconds, the base is stopped.")
        {
            Default = 0.5,
            Range = NumberRange.Closed(1e-3, 60),
        };

    public static readonly Parameter<double[]> Pose = new(
        "pose",
        "The sensor in the base's frame: x, y, yaw, or x, y, z, roll, pitch, yaw. From /tf_static and /tf if unset.")
    {
        Range = NumberRange.Closed(-100, 100),
        Optional = true,
    };

    public static readonly Parameter<string[]> Ignore = new(
        "ignore",
        "Polygons in the base's frame whose returns are no obstacles. Each is a string, as a footprint is in Nav2.")
    {
        Optional = true,
    };

    public static SensorSource ReadSource(SetRequest set, Parameter<string> topic) =>
        new(ReadTopic(set.Reader, topic.Under(set.Name)), Nanoseconds.FromSeconds(set.Get(Timeout)), ReadMount(set));

    public static string ReadTopic(ParameterReader reader, Parameter<string> parameter)
    {
        string topic = reader.Get(parameter);
        if (!RosNames.IsTopicName(topic))
        {
            throw reader.Error(parameter, $"is {InputException.Quote(topic)}, but {RosNames.TopicNameRule}");
        }

        return topic;
    }

    public static double? ReadRangeBias(SetRequest set) =>
        set.Reader.TryGet(RangeBiasStdDev.Under(set.Name), out double bias) ? bias : null;

    public static Footprint[] ReadIgnored(SetRequest set) =>
        [.. set.Get(Ignore, []).Select(text => ReadPolygon(set, text))];

    private static Footprint ReadPolygon(SetRequest set, string text)
    {
        Parameter<string[]> ignore = Ignore.Under(set.Name);
        WrittenValue rows = WrittenValue.Parse(text, ignore.Name, set.Reader.OriginOf(ignore)!);
        double?[] coordinates = [.. rows.Items.Select(item => item.AsDouble())];
        if (rows.RowLength != 2 || coordinates.Contains(null))
        {
            throw set.Error(
                Ignore,
                    $"has {InputException.Quote(text)}, but a polygon is a string like \"[[x, y], [x, y], [x, y]]\"");
        }

        return Footprint.Polygon([.. coordinates.Cast<double>()], setting: ignore.Name);
    }

    private static RigidTransform? ReadMount(SetRequest set)
    {
        if (!set.Reader.TryGet(Pose.Under(set.Name), out double[]? pose))
        {
            return null;
        }

        return pose switch
        {
            [var x, var y, var yaw] => RigidTransform.FromAngles(x, y, 0, 0, 0, yaw),
            [var x, var y, var z, var roll, var pitch, var yaw] => RigidTransform.FromAngles(x, y, z, roll, pitch, yaw),
            _ => throw set.Error(Pose, $"has {pose.Length} values, but needs x, y, yaw or x, y, z, roll, pitch, yaw"),
        };
    }
}
