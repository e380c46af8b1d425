using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Stage.Setup;

/// <summary>What a robot may do while its filter is toggled off.</summary>
/// <param name="MaxSpeed">In m/s, as <see cref="IRobot.SpeedOf"/> measures it.</param>
/// <param name="Timeout">In nanoseconds.</param>
internal sealed record BypassSettings(double MaxSpeed, long Timeout)
{
    public static readonly Parameter<double> MaxSpeedParameter = new(
        "bypass.max_speed",
        "While a base's filter is toggled off, no point of its footprint may move faster than this, in m/s. "
        + "If unset, it cannot be toggled off.")
    {
        Range = NumberRange.Positive,
        Optional = true,
    };

    public static readonly Parameter<double> TimeoutParameter = new(
        "bypass.timeout", "After this many seconds the filter comes back on by itself. Give it with bypass.max_speed.")
    {
        Range = NumberRange.Closed(1e-3, 3600),
        Optional = true,
    };

    /// <summary>Whether the robot is of a kind whose filter can be toggled at all.</summary>
    public static bool AppliesTo(IRobot robot) => robot.SpeedOf(new double[robot.Options.Model.InputCount]) is not null;

    /// <returns>Null if the filter may not be toggled off.</returns>
    public static BypassSettings? Read(ParameterReader reader, IRobot robot)
    {
        if (!AppliesTo(robot))
        {
            return null;
        }

        bool hasMaxSpeed = reader.IsSet(MaxSpeedParameter);
        bool hasTimeout = reader.IsSet(TimeoutParameter);
        if (!hasMaxSpeed && !hasTimeout)
        {
            return null;
        }

        return new BypassSettings(reader.Get(MaxSpeedParameter), Nanoseconds.FromSeconds(reader.Get(TimeoutParameter)));
    }
}
