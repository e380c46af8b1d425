using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// An arm that is commanded by joint positions: <c>q⁺ = u</c>. A speed limit is a limit on how far the command may
/// move, and a stop holds the arm where it is.
/// </summary>
internal sealed class PositionArm(ArmSettings arm, FilterOptions options, double maxHoldError) : IRobot
{
    // After a pause, the next command may make up for no more than this many steps.
    private const int MostStepsAtOnce = 2;

    private static readonly Reason WouldHaveToJump = new(
        Severity.Warning,
        "a joint is more than model.max_hold_error outside input.min and input.max, so it would have to jump");

    private readonly InputRange _inputLimits = options.Range();
    private readonly InputRange _stepLimits = new(new double[arm.Joints.Length], new double[arm.Joints.Length]);

    public FilterOptions Options { get; } = options;

    public SafetyFilter? OneStepFilter { get; } = arm.CreateFilter(options);

    public MessageTypes Messages => arm.CreateMessageTypes(Options.Model);

    public static PositionArm Read(RobotRequest request, ArmSettings arm, double maxHoldError)
    {
        Require.That(
            !request.Reader.IsSet(FilterParameters.Fallback),
            FilterParameters.Fallback.Name,
            "would make the arm jump there. Leave it out: for position commands, a stop holds the arm where it is");
        FilterOptions options = arm.ReadOptions(request, arm.CreateModel(positionGain: 0, commandGain: 1));

        // It is unset, but is declared for every robot.
        request.ReadStopCommand(options);
        return new PositionArm(arm, options, maxHoldError);
    }

    public IRobotMemory CreateMemory(MemoryContext context) => new PositionMemory(arm.Joints.Length, maxHoldError);

    public FilterResult Filter(in FilterInput input, Span<double> command)
    {
        // An arm rests when it is held, so nothing need move it before a controller has.
        if (!input.HasBeenCommanded)
        {
            return FilterResult.Fallback(input.StopReason!);
        }

        double[] position = input.State.Values;
        if (IsFarOutsideInputLimits(position))
        {
            return FilterResult.Fallback(WouldHaveToJump);
        }

        // Speed is measured from the last command. Measured from the joints, it would slow an arm that lags to a
        // crawl, and follow one that sags all the way down.
        var memory = (PositionMemory)input.Memory;
        if (memory.LastCommandTime is { } lastTime)
        {
            double elapsed = Nanoseconds.ToSeconds(input.Now - lastTime);
            LimitStep(position, memory.LastCommand, Math.Clamp(elapsed, 0, MostStepsAtOnce * arm.Dt));
        }
        else
        {
            LimitStep(position, position, arm.Dt);
        }

        return OneStepFilter!.Step(position, input.Nominal, _stepLimits, command);
    }

    public bool Stop(IRobotMemory memory, StateSample? state, Span<double> command) =>
        ((PositionMemory)memory).TryHold(state, command) && !IsFarOutsideInputLimits(command);

    public IRobot With(FilterOptions options) => new PositionArm(arm, options, maxHoldError);

    /// <summary>
    /// Keeps the command within what the speed limits allow. Moving it back to where the joint is speeds nothing up,
    /// and is always allowed.
    /// </summary>
    private void LimitStep(ReadOnlySpan<double> position, ReadOnlySpan<double> lastCommand, double seconds)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            double speed = arm.Limits[joint].Speed;
            double travel = double.IsFinite(speed) ? speed * seconds : double.PositiveInfinity;
            _stepLimits.Min[joint] = _inputLimits.Clamp(joint, Math.Min(lastCommand[joint], position[joint]) - travel);
            _stepLimits.Max[joint] = _inputLimits.Clamp(joint, Math.Max(lastCommand[joint], position[joint]) + travel);
        }
    }

    /// <summary>No command may leave the input limits, so an arm that is far outside them can be sent none.</summary>
    private bool IsFarOutsideInputLimits(ReadOnlySpan<double> position)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            if (Math.Abs(_inputLimits.Clamp(joint, position[joint]) - position[joint]) > maxHoldError)
            {
                return true;
            }
        }

        return false;
    }
}
