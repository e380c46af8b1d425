using RiskCbf.Arm;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Motion;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots.Arm.Urdf;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>What an arm's own parameters say, whether it is commanded by velocity or by position.</summary>
/// <param name="Joints">The joints' names, in the order of the command's values.</param>
/// <param name="Limits">Each joint's limits.</param>
/// <param name="Dt">The length of a step, in seconds.</param>
internal sealed record ArmSettings(string[] Joints, JointLimits[] Limits, double Dt)
{
    public const string LimitsSetName = "joint_limits";

    /// <summary>Whether some of the limits are in a URDF that is still to come.</summary>
    public required bool LacksUrdf { get; init; }

    public required Braking Braking { get; init; }

    /// <summary><c>model.delay</c></summary>
    public required double Delay { get; init; }

    public required ArmCorrection Correction { get; init; }

    /// <summary><c>model.retreat</c></summary>
    public required bool Retreats { get; init; }

    /// <summary><c>model.max_hold_error</c></summary>
    public required double MaxHoldError { get; init; }

    /// <summary><c>command.interpolate</c></summary>
    public required bool Interpolates { get; init; }

    /// <summary>Null if no set needs it, or if the URDF is still to come.</summary>
    public ArmGeometry? Geometry { get; init; }

    /// <summary>
    /// Whether the arm needs the <see cref="ArmFilter"/>. Otherwise the library's one-step filter will do.
    /// </summary>
    public bool NeedsPathFilter =>
        Geometry is not null || Braking.IsLimited || Correction != ArmCorrection.Nearest || !Retreats;

    /// <summary>The joints follow their commands. How far they fall short is the disturbance.</summary>
    /// <param name="positionGain">The a of <c>q⁺ = a q + b u</c>.</param>
    /// <param name="commandGain">Its b.</param>
    public LinearModel CreateModel(double positionGain, double commandGain) => new(
        Joints,
        Joints.Select(joint => $"{joint}_command"),
        Dense.Identity(Joints.Length, positionGain),
        Dense.Identity(Joints.Length, commandGain));

    /// <summary>Reads the options that all robots have, and adds the joints' ranges as the first set.</summary>
    public FilterOptions ReadOptions(RobotRequest request, Model model)
    {
        FilterOptions options = request.ReadOptions(model, setsAreOptional: true);
        if (Limits.Any(limit => limit.HasRange))
        {
            double[] lower = [.. Limits.Select(limit => limit.Lower)];
            double[] upper = [.. Limits.Select(limit => limit.Upper)];
            options = options with { SafeSets = [new Box(LimitsSetName, lower, upper), .. options.SafeSets] };
        }

        Require.That(
            LacksUrdf || options.SafeSets.Count > 0,
            ArmParameters.MinPosition.Name,
            "is not set, and no other limit on a position is: give those limits, a URDF or safe_sets");
        return options;
    }
}
