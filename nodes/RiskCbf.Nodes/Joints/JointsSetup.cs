using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;
using RiskCbf.Solvers;

namespace RiskCbf.Nodes.Joints;

/// <summary>
/// An arm whose joints follow their commands: <c>q⁺ = q + u dt</c> for velocities, and <c>q⁺ = u</c> for positions.
/// How far they fall short of that is the disturbance.
/// </summary>
internal sealed class JointsSetup(
    string[] joints, bool positions, double dt, JointLimits[] limits, bool listens, bool waits)
    : ModelSetup(new LinearModel(
        joints,
        joints.Select(joint => $"{joint}_command"),
        Dense.Identity(joints.Length, positions ? 0 : 1),
        Dense.Identity(joints.Length, positions ? 1 : dt)))
{
    public const string LimitsName = "joint_limits";

    public required double MaxHoldError { get; init; }

    public override IReadOnlyList<StateAdapter> StateAdapters =>
        [.. base.StateAdapters.OrderBy(adapter => adapter is not JointStateAdapter)];

    public override IReadOnlyList<CommandAdapter> CommandAdapters =>
        [.. base.CommandAdapters.OrderBy(adapter => adapter is not ArrayCommandAdapter)];

    public override string[] StateInterfaces => [.. joints.Select(joint => $"{joint}/position")];

    public override double[]? Stop => positions ? null : new double[joints.Length];

    public override bool KnowsStop => true;

    public override bool WaitsForFirstCommand => true;

    public override bool BringsSets => true;

    public override bool ListensForRobotDescription => listens;

    public override bool LacksRobotDescription => waits;

    public override FilterOptions Complete(FilterOptions options)
    {
        if (limits.Any(limit => double.IsFinite(limit.Lower) || double.IsFinite(limit.Upper)))
        {
            var box =
                new Box(LimitsName, [.. limits.Select(limit => limit.Lower)], [.. limits.Select(limit => limit.Upper)]);
            options = options with { SafeSets = [box, .. options.SafeSets] };
        }

        Require.That(waits || options.SafeSets.Count > 0, JointsParameters.MinPosition.Name,
            "is not set, and no other limit on a position is: give those limits, a URDF or safe_sets");
        InputRange given = options.Range();
        return positions ? options : options with
        {
            InputMin = [.. limits.Select((limit, j) => Math.Max(given.Min[j], -limit.Speed))],
            InputMax = [.. limits.Select((limit, j) => Math.Min(given.Max[j], limit.Speed))],
        };
    }

    public override IStepFilter CreateFilter(FilterOptions options) => positions
        ? new PositionFilter(new SafetyFilter(options), [.. limits.Select(limit => limit.Speed)], dt)
        : base.CreateFilter(options);

    public override Guard CreateGuard() =>
        positions ? new PositionGuard(joints.Length, MaxHoldError) : base.CreateGuard();
}
