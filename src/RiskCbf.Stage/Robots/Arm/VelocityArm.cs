using RiskCbf.Arm;
using RiskCbf.Arm.Motion;
using RiskCbf.Numerics;
using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>An arm that is commanded by joint velocities: <c>q⁺ = q + u dt</c>.</summary>
internal sealed class VelocityArm : ArmRobot
{
    private readonly double[] _stop;

    public VelocityArm(ArmSettings arm, FilterOptions options, double[] stop)
        : base(arm, options, JointField.Velocity)
    {
        _stop = stop;
        PathFilter = CreatePathFilter(options, InputLimits);
        Require.That(
            PathFilter is null || Dense.IsZero(stop),
            FilterParameters.Fallback.Name,
            "must be zeros or left out: this arm's commands are checked for a way to a standstill");
    }

    public override ArmFilter? PathFilter { get; }

    /// <summary>Adds the speed limits to the input limits.</summary>
    public static FilterOptions ReadOptions(RobotRequest request, ArmSettings arm)
    {
        FilterOptions options = arm.ReadOptions(request, arm.CreateModel(positionGain: 1, commandGain: arm.Dt));
        InputRange given = options.Range();
        return options with
        {
            InputMin = [.. arm.Limits.Select((limit, joint) => Math.Max(given.Min[joint], -limit.Speed))],
            InputMax = [.. arm.Limits.Select((limit, joint) => Math.Min(given.Max[joint], limit.Speed))],
        };
    }

    public override IRobotMemory CreateMemory(MemoryContext context) => new VelocityMemory(context, Arm.Joints.Length);

    public override bool Stop(IRobotMemory memory, StateSample? state, Span<double> command)
    {
        if (Arm.Braking.IsLimited)
        {
            ((ArmMemory)memory).Brake(command);
        }
        else
        {
            _stop.CopyTo(command);
        }

        return true;
    }

    public override IRobot With(FilterOptions options) => new VelocityArm(Arm, options, _stop);

    protected override FilterResult FilterCommand(in FilterInput input, Span<double> command)
    {
        var memory = (VelocityMemory)input.Memory;
        if (PathFilter is null)
        {
            ReadOnlySpan<double> start =
                Arm.Delay > 0 ? memory.PredictPosition(input.State, input.Now) : memory.Unwrapped(input.State);
            return OneStepFilter!.Step(start, input.Nominal, command);
        }

        // A lower speed limit may have been set since the last command.
        Span<double> lastVelocity = stackalloc double[command.Length];
        InputLimits.Clamp(memory.Velocity, lastVelocity);
        ReadOnlySpan<double> position = memory.PredictPosition(input.State, input.Now);
        var state = new ArmState
        {
            Position = position,
            Origin = position,
            Velocity = lastVelocity,
            Period = Arm.Dt,
            Elapsed = memory.Elapsed,
            Age = (Nanoseconds.ToSeconds(input.Now - input.State.Time) + Arm.Delay) / Arm.Dt,
        };
        return FilterVelocity(memory, state, input.Nominal, command);
    }
}
