using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>An arm that is commanded by joint velocities: <c>q⁺ = q + u dt</c>.</summary>
internal sealed class VelocityArm(ArmSettings arm, FilterOptions options, double[] stop) : IRobot
{
    public FilterOptions Options { get; } = options;

    public SafetyFilter? OneStepFilter { get; } = arm.CreateFilter(options);

    public MessageTypes Messages => arm.CreateMessageTypes(Options.Model);

    public static VelocityArm Read(RobotRequest request, ArmSettings arm)
    {
        FilterOptions options = arm.ReadOptions(request, arm.CreateModel(positionGain: 1, commandGain: arm.Dt));
        InputRange given = options.Range();
        options = options with
        {
            InputMin = [.. arm.Limits.Select((limit, joint) => Math.Max(given.Min[joint], -limit.Speed))],
            InputMax = [.. arm.Limits.Select((limit, joint) => Math.Min(given.Max[joint], limit.Speed))],
        };
        return new VelocityArm(arm, options, request.ReadStopCommand(options, new double[arm.Joints.Length])!);
    }

    public FilterResult Filter(in FilterInput input, Span<double> command)
    {
        // An arm rests when it is stopped, so nothing need move it before a controller has.
        return input.HasBeenCommanded
            ? OneStepFilter!.Step(input.State.Values, input.Nominal, command)
            : FilterResult.Fallback(input.StopReason!);
    }

    public bool Stop(IRobotMemory memory, StateSample? state, Span<double> command)
    {
        stop.CopyTo(command);
        return true;
    }

    public IRobot With(FilterOptions options) => new VelocityArm(arm, options, stop);
}
