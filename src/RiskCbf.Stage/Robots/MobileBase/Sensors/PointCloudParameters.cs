using RiskCbf.MobileBase;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class PointCloudParameters
{
    public static readonly SetType Type = new("point_cloud", typeof(PointCloudParameters), Read);

    public static readonly Parameter<string> Topic = new("topic", "The PointCloud2 topic.") { Default = "points" };

    public static readonly Parameter<double> MinHeight =
        new("min_height", "Lower points are the floor. In metres, in the base's frame.")
        {
            Range = NumberRange.WithInfinities,
        };

    public static readonly Parameter<double> MaxHeight =
        MinHeight with { Name = "max_height", Description = "The robot passes under higher points." };

    public static readonly Parameter<double> RangeStdDev = SensorParameters.RangeStdDev;
    public static readonly Parameter<double> RangeBiasStdDev = SensorParameters.RangeBiasStdDev;
    public static readonly Parameter<double> Timeout = SensorParameters.Timeout;
    public static readonly Parameter<double[]> Pose = SensorParameters.Pose;
    public static readonly Parameter<string[]> Ignore = SensorParameters.Ignore;

    private static PointCloudSet Read(SetRequest set)
    {
        double minHeight = set.Get(MinHeight);
        double maxHeight = set.Get(MaxHeight);
        if (maxHeight <= minHeight)
        {
            throw set.Error(MaxHeight, $"is {maxHeight}, but must be above min_height, which is {minHeight}");
        }

        return new(set.Name, set.Get(RangeStdDev), SensorParameters.ReadRangeBias(set))
        {
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
            Source = SensorParameters.ReadSource(set, Topic),
            Ignore = SensorParameters.ReadIgnored(set),
            MinHeight = minHeight,
            MaxHeight = maxHeight,
        };
    }
}

/// <summary>The set of a depth camera or a 3D lidar.</summary>
internal sealed class PointCloudSet(string name, double rangeStdDev, double? rangeBiasStdDev)
    : TopicSensorSet(name, rangeStdDev, rangeBiasStdDev)
{
    public required double MinHeight { get; init; }

    public required double MaxHeight { get; init; }

    public override string TypeName => PointCloudParameters.Type.Name;

    public override int MaxBeams => CloudProjection.Beams;

    public override SensorInput CreateInput(SensorContext context) => new PointCloudInput(this, context);
}
