using RiskCbf.Arm;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Motion;
using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>What arms have in common, whether they are commanded by velocity or by position.</summary>
internal abstract class ArmRobot : IRobot
{
    // A command that differs from the nominal one by less than this has only been through some arithmetic.
    private const double Rounding = 1e-12;

    private readonly JointField _commanded;
    private readonly InputRange _inputLimits;
    private readonly double[] _passive;
    private readonly int[] _declaredAngles;

    /// <param name="arm">The arm's own settings.</param>
    /// <param name="options">The options that all robots have.</param>
    /// <param name="commanded">What the commands are.</param>
    protected ArmRobot(ArmSettings arm, FilterOptions options, JointField commanded)
    {
        Arm = arm;
        Options = options;
        _commanded = commanded;
        _declaredAngles = [.. options.Angles];
        _inputLimits = options.Range();
        _passive = new double[(arm.Geometry?.Tree.Variables.Count ?? arm.Joints.Length) - arm.Joints.Length];

        // A joint without limits is a continuous one, whose driver may wrap its position.
        Angles = [.. Enumerable.Range(0, arm.Joints.Length)
            .Where(joint => options.Angles.Contains(joint) || !arm.Limits[joint].HasRange)];
        SafeSet[] jointSpaceSets = [.. options.SafeSets.Where(set => set is not CollisionSet)];
        if (!arm.LacksUrdf && jointSpaceSets.Length > 0)
        {
            OneStepFilter = new SafetyFilter(options with { SafeSets = jointSpaceSets });
        }
    }

    public ArmSettings Arm { get; }

    public FilterOptions Options { get; }

    /// <summary>For the sets that are functions of the joints. It filters unless there is a path filter.</summary>
    public SafetyFilter? OneStepFilter { get; }

    /// <summary>Null if the arm needs none, or if its URDF is still to come.</summary>
    public abstract ArmFilter? PathFilter { get; }

    /// <summary>The joints whose reported positions may wrap at 2π.</summary>
    public int[] Angles { get; }

    /// <summary>
    /// An acceleration counts from the last command, and delayed velocities still move the arm after it was measured.
    /// A speed limit needs no earlier step: without one, it counts from the measured position.
    /// </summary>
    public bool DependsOnEarlierSteps => Arm.Braking.IsLimited || (_commanded == JointField.Velocity && Arm.Delay > 0);

    /// <summary>The defaults are what ros2_control's broadcaster and forward controllers use.</summary>
    public MessageTypes Messages => new(
        [
            new JointStateAdapter(Options.Model, [.. Arm.Joints.Select(joint => $"{joint}/position")]),
            new StateMessageAdapter(Arm.Joints.Length),
            new ArrayAdapter(Arm.Joints.Length),
        ],
        [
            new ArrayAdapter(Arm.Joints.Length),
            new CommandMessageAdapter(Arm.Joints.Length),
            new JointTrajectoryAdapter(Arm.Joints, _commanded, Arm.Dt, Arm.Interpolates),
            new JointCommandAdapter(Arm.Joints, _commanded),
        ])
    {
        MarkerFrame = Arm.Geometry?.Tree.RootLink,
    };

    protected InputRange InputLimits => _inputLimits;

    public abstract IRobotMemory CreateMemory(MemoryContext context);

    public abstract bool Stop(IRobotMemory memory, StateSample? state, Span<double> command);

    public abstract IRobot With(FilterOptions options);

    /// <summary>Whether a joint is in <c>model.angles</c>, so that whole turns never count.</summary>
    public bool IsDeclaredAngle(int joint) => _declaredAngles.AsSpan().Contains(joint);

    public PredictionError CreatePredictionError() => new(Options.Model) { Angles = Angles, Delay = Arm.Delay };

    public IEnumerable<Finding> Check() => ArmCheck.Run(this);

    public FilterResult Filter(in FilterInput input, Span<double> command)
    {
        // An arm rests when it is stopped, so nothing need move it before a controller has.
        if (!input.HasBeenCommanded)
        {
            return FilterResult.Fallback(input.StopReason!);
        }

        var memory = (ArmMemory)input.Memory;
        if (memory.Leaps.IsInConflict)
        {
            return FilterResult.Fallback(LeapDetector.Conflict);
        }

        FilterResult result = FilterCommand(input, command);
        if (PathFilter is not null && result.Status == StepStatus.Corrected && IsNominal(command, input.Nominal))
        {
            input.Nominal.CopyTo(command);
            return result with { Status = StepStatus.Unchanged, Cause = null };
        }

        return result;
    }

    protected abstract FilterResult FilterCommand(in FilterInput input, Span<double> command);

    protected ArmFilter? CreatePathFilter(FilterOptions options, InputRange speedLimits)
    {
        if (Arm.LacksUrdf || !Arm.NeedsPathFilter)
        {
            return null;
        }

        return new ArmFilter(options, new ArmOptions
        {
            SpeedLimits = speedLimits,
            Braking = Arm.Braking,
            ErrorsAccumulate = _commanded == JointField.Velocity,
            Geometry = Arm.Geometry,
            Correction = Arm.Correction,
            Retreats = Arm.Retreats,
        });
    }

    /// <summary>Runs the path filter, with the passive joints from the memory.</summary>
    protected FilterResult FilterVelocity(
        ArmMemory memory, ArmState state, ReadOnlySpan<double> nominal, Span<double> velocity)
    {
        if (memory.TakeFreshStart())
        {
            PathFilter!.Reset();
        }

        for (int i = 0; i < _passive.Length; i++)
        {
            _passive[i] = memory.PassivePosition(Arm.Geometry!.Tree.Variables[Arm.Joints.Length + i]);
        }

        FilterResult result = PathFilter!.Step(state with { Passive = _passive }, nominal, velocity);
        if (result.Status != StepStatus.Fallback)
        {
            memory.Markers.RecordNearestPairs(PathFilter);
        }

        return result;
    }

    private bool IsNominal(ReadOnlySpan<double> command, ReadOnlySpan<double> nominal)
    {
        for (int joint = 0; joint < command.Length; joint++)
        {
            if (Math.Abs(command[joint] - nominal[joint]) > Rounding)
            {
                return false;
            }
        }

        return _inputLimits.Contains(nominal);
    }
}
