using RiskCbf.Arm;
using RiskCbf.Arm.Motion;
using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// An arm that is commanded by joint positions: <c>q⁺ = u</c>. Speed and acceleration are those of the command, and a
/// stop holds the arm where it is. Measured from the joints, they would slow an arm that lags to a crawl, and follow
/// one that sags all the way down.
/// </summary>
internal sealed class PositionArm : ArmRobot
{
    private static readonly Reason WouldHaveToJump = new(
        Severity.Warning,
        "a joint is more than model.max_hold_error outside input.min and input.max, so it would have to jump");

    private static readonly Reason Lost = new(
        Severity.Warning,
        "the joint states put the arm far from the last command, so nothing is sent; command that position to go on");

    // The limits of this step alone: on positions for the one-step filter, and on velocities for the path filter.
    private readonly InputRange _stepLimits;

    public PositionArm(ArmSettings arm, FilterOptions options)
        : base(arm, options, JointField.Position)
    {
        _stepLimits = new InputRange(new double[arm.Joints.Length], new double[arm.Joints.Length]);

        // An arm that cannot stop at once must brake before the input limits, as before any other.
        bool brakesForInputLimits =
            arm.Braking.IsLimited && InputLimits.Min.Concat(InputLimits.Max).Any(double.IsFinite);
        SafeSet[] sets = brakesForInputLimits ? [new Box("input", InputLimits.Min, InputLimits.Max) { Alpha = 0 }] : [];
        PathFilter = CreatePathFilter(options with { SafeSets = [.. options.SafeSets, .. sets] }, _stepLimits);
    }

    public override ArmFilter? PathFilter { get; }

    public static FilterOptions ReadOptions(RobotRequest request, ArmSettings arm)
    {
        Require.That(
            !request.Reader.IsSet(FilterParameters.Fallback),
            FilterParameters.Fallback.Name,
            "would make the arm jump there. Leave it out: for position commands, a stop holds the arm where it is");
        return arm.ReadOptions(request, arm.CreateModel(positionGain: 0, commandGain: 1));
    }

    public override IRobotMemory CreateMemory(MemoryContext context) => new PositionMemory(context, Arm.Joints.Length);

    public override bool Stop(IRobotMemory memory, StateSample? state, Span<double> command) =>
        ((PositionMemory)memory).TryHold(state is not null, command) && !IsFarOutsideInputLimits(command);

    public override IRobot With(FilterOptions options) => new PositionArm(Arm, options);

    protected override FilterResult FilterCommand(in FilterInput input, Span<double> command)
    {
        var memory = (PositionMemory)input.Memory;
        ReadOnlySpan<double> position = memory.Unwrapped(input.State);
        if (IsFarOutsideInputLimits(position))
        {
            return FilterResult.Fallback(WouldHaveToJump);
        }

        Span<double> nominal = stackalloc double[command.Length];
        input.Nominal.CopyTo(nominal);
        ReadOnlySpan<double> nearTo = memory.HasCommand && !memory.IsLost ? memory.LastCommand : position;
        foreach (int joint in Angles)
        {
            if (IsDeclaredAngle(joint))
            {
                nominal[joint] = ArmMemory.NearestTurn(nominal[joint], nearTo[joint]);
            }
        }

        if (memory.IsLost && (input.StopReason is not null || !memory.TryResumeAt(nominal)))
        {
            return FilterResult.Fallback(Lost);
        }

        ReadOnlySpan<double> origin = memory.HasCommand ? memory.LastCommand : position;
        if (PathFilter is not null)
        {
            return FilterAlongPath(memory, position, origin, nominal, input.StopReason is not null, command);
        }

        LimitStep(position, origin, memory.Elapsed);
        return OneStepFilter!.Step(position, nominal, _stepLimits, command);
    }

    /// <summary>
    /// Keeps the command within what the speed limits allow. Moving it back to where the joint is speeds nothing up,
    /// and is allowed if that is near.
    /// </summary>
    private void LimitStep(ReadOnlySpan<double> position, ReadOnlySpan<double> lastCommand, double seconds)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            double travel = Arm.Limits[joint].TravelIn(seconds);
            double lag = position[joint] - lastCommand[joint];
            double back = Math.Abs(lag) <= Arm.MaxHoldError ? position[joint] : lastCommand[joint];
            _stepLimits.Min[joint] = InputLimits.Clamp(joint, Math.Min(lastCommand[joint], back) - travel);
            _stepLimits.Max[joint] = InputLimits.Clamp(joint, Math.Max(lastCommand[joint], back) + travel);
        }
    }

    private FilterResult FilterAlongPath(
        PositionMemory memory,
        ReadOnlySpan<double> position,
        ReadOnlySpan<double> origin,
        ReadOnlySpan<double> nominal,
        bool isStop,
        Span<double> command)
    {
        double period = memory.Period;
        for (int joint = 0; joint < origin.Length; joint++)
        {
            double speed = Arm.Limits[joint].Speed;
            _stepLimits.Min[joint] = Math.Clamp((InputLimits.Min[joint] - origin[joint]) / period, -speed, 0);
            _stepLimits.Max[joint] = Math.Clamp((InputLimits.Max[joint] - origin[joint]) / period, 0, speed);
        }

        Span<double> lastVelocity = stackalloc double[origin.Length];
        Span<double> velocity = stackalloc double[origin.Length];
        Span<double> wanted = stackalloc double[origin.Length];
        _stepLimits.Clamp(memory.Velocity, lastVelocity);
        bool isDirect = memory.Follower.Follow(Arm, origin, nominal, period, isStop, wanted);
        var state = new ArmState
        {
            Position = position,
            Origin = origin,
            Velocity = lastVelocity,
            Period = period,
            Elapsed = period,
        };
        FilterResult result = FilterVelocity(memory, state, wanted, velocity);
        for (int joint = 0; joint < origin.Length; joint++)
        {
            command[joint] = InputLimits.Clamp(joint, origin[joint] + period * velocity[joint]);
        }

        // Whether the position is still the nominal one is decided on the positions.
        Reason reason = isDirect ? Reason.OutsideInputLimits : ArmReason.TooSudden;
        return result.Status == StepStatus.Unchanged
            ? result with { Status = StepStatus.Corrected, Cause = reason }
            : result;
    }

    /// <summary>No command may leave the input limits, so an arm that is far outside them can be sent none.</summary>
    private bool IsFarOutsideInputLimits(ReadOnlySpan<double> position)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            if (Math.Abs(InputLimits.Clamp(joint, position[joint]) - position[joint]) > Arm.MaxHoldError)
            {
                return true;
            }
        }

        return false;
    }
}
