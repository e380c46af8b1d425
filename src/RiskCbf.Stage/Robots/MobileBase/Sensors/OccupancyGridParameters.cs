using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class OccupancyGridParameters
{
    public static readonly SetType Type = new("occupancy_grid", typeof(OccupancyGridParameters), Read);

    public static readonly Parameter<string> Topic =
        new("topic", "The OccupancyGrid topic. It must be transient local, as Nav2's are.") { Default = "map" };

    public static readonly Parameter<long> Threshold =
        new("threshold", "The least value of an occupied cell. For a costmap use 100, which leaves its inflation out.")
        {
            Default = 65,
            Range = NumberRange.Closed(1, 100),
        };

    public static readonly Parameter<double> RangeStdDev = SensorParameters.RangeStdDev with
    {
        Description = "The standard deviation of the base's place in the grid, in metres.",
        Default = 0,
    };

    public static readonly Parameter<double> Timeout = new(
        "timeout", "With no grid for this many seconds, the base is stopped. Set it for a costmap. A mask comes once.")
    {
        Default = double.PositiveInfinity,
        Range = new NumberRange(0, double.PositiveInfinity, false, true),
    };

    private static OccupancyGridSet Read(SetRequest set)
    {
        double timeout = set.Get(Timeout);
        bool expires = timeout < Nanoseconds.ToSeconds(InputChannel.NoTimeout);
        return new(set.Name, set.Get(RangeStdDev))
        {
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
            Source = new SensorSource(
                SensorParameters.ReadTopic(set.Reader, Topic.Under(set.Name)),
                expires ? Nanoseconds.FromSeconds(timeout) : InputChannel.NoTimeout),
            Threshold = (sbyte)set.Get(Threshold),
        };
    }
}

/// <summary>The set of a keep-out mask or a costmap.</summary>
internal sealed class OccupancyGridSet(string name, double rangeStdDev) : TopicSensorSet(name, rangeStdDev, null)
{
    public required sbyte Threshold { get; init; }

    public override string TypeName => OccupancyGridParameters.Type.Name;

    /// <summary>A grid is its own memory, and has no scans.</summary>
    public override int MaxBeams => 1;

    public override int Capacity => 1 << 15;

    public override SensorInput CreateInput(SensorContext context) => new OccupancyGridInput(this, context);
}
