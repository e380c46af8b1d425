using RiskCbf.Arm.Kinematics;
using RiskCbf.Numerics;

namespace RiskCbf.Arm.Motion;

/// <summary>The points of an <see cref="ArmPath"/> that a command moves.</summary>
internal enum Waypoint
{
    Next,
    Stop,
}

/// <summary>
/// Where an arm goes if it follows a velocity for one step and then brakes:
/// <code>
/// Start ──── step ────▶ Next ──── braking ────▶ Stop
/// </code>
/// Without a limit on acceleration, Next and Stop are the same.
/// </summary>
internal sealed class ArmPath
{
    private const int StopSlot = 1;

    private readonly KinematicTree? _tree;
    private readonly Braking _braking;
    private readonly JointConfiguration _stop;
    private readonly JointConfiguration _earliestStop;
    private readonly double[] _origin;
    private readonly double[] _brakingVelocity;
    private readonly double[] _errors;
    private double _period;

    public ArmPath(int joints, KinematicTree? tree, Braking braking)
    {
        _tree = tree;
        _braking = braking;
        _origin = new double[joints];
        _brakingVelocity = new double[joints];
        _errors = new double[tree?.Variables.Count ?? joints];
        _stop = new JointConfiguration(joints, tree) { Slot = StopSlot };
        _earliestStop = new JointConfiguration(joints, tree) { Slot = StopSlot };
        Start = new JointConfiguration(joints, tree);
        Next = new JointConfiguration(joints, tree);
        StepSegment = new JointSegment(joints, tree);
        BrakingSegment = new JointSegment(joints, tree);
        Stop = Next;
        EarliestStop = Start;
    }

    public JointConfiguration Start { get; }

    public JointConfiguration Next { get; }

    /// <summary>The same object as <see cref="Next"/> if the arm can stop there.</summary>
    public JointConfiguration Stop { get; private set; }

    /// <summary>Where it stops if it brakes now. The same object as <see cref="Start"/> if that is there.</summary>
    public JointConfiguration EarliestStop { get; private set; }

    public JointSegment StepSegment { get; }

    public JointSegment BrakingSegment { get; }

    public bool HasBrakingSegment => Stop != Next;

    /// <summary>The velocity of this step if the arm brakes now.</summary>
    public ReadOnlySpan<double> BrakingVelocity => _brakingVelocity;

    /// <summary>The steps from the measurement to the stop, at the most. The disturbance acts in each.</summary>
    public double Steps { get; private set; }

    /// <summary>For each variable, how far it may be from its value here. Zero unless it is not known.</summary>
    public ReadOnlySpan<double> Errors => _errors;

    public void Begin(in ArmState state)
    {
        _period = state.Period;
        state.Origin.CopyTo(_origin);
        Span<double> start = Start.Edit();
        state.Position.CopyTo(start);
        for (int variable = _origin.Length; variable < start.Length; variable++)
        {
            double position = state.Passive[variable - _origin.Length];
            var (lower, upper) = _tree!.RangeOf(variable);
            start[variable] = double.IsNaN(position) ? (lower + upper) / 2 : position;
            _errors[variable] = double.IsNaN(position) ? (upper - lower) / 2 : 0;
        }

        Steps = state.Age + 1 + _braking.StepsToStop(state.Velocity);
        _braking.Brake(state.Velocity, state.Elapsed, _brakingVelocity);
        Place(_earliestStop, _brakingVelocity, _period + _braking.CoastingTime(_brakingVelocity));
        EarliestStop = _earliestStop.Commanded.SequenceEqual(state.Position) ? Start : _earliestStop;
    }

    /// <summary>Makes this the path of a velocity.</summary>
    public void Follow(ReadOnlySpan<double> velocity)
    {
        Place(Next, velocity, _period);
        StepSegment.Join(Start, Next);
        Stop = Next;
        double coastingTime = _braking.CoastingTime(velocity);
        if (coastingTime > 0)
        {
            Stop = _stop;
            Place(Stop, velocity, _period + coastingTime);
            BrakingSegment.Join(Next, Stop);
        }
    }

    /// <summary>Returns <c>direction · q</c> at a waypoint of a velocity's path, and writes its gradient.</summary>
    public double Project(
        Waypoint waypoint, ReadOnlySpan<double> direction, ReadOnlySpan<double> velocity, Span<double> gradient)
    {
        int slowestJoint = 0;
        double derivative = 0;
        double time = _period;
        if (waypoint == Waypoint.Stop)
        {
            time += _braking.CoastingTime(velocity, out slowestJoint, out derivative);
        }

        double speed = Dense.Dot(direction, velocity);
        gradient.Clear();
        Dense.AddScaled(gradient, time, direction);
        gradient[slowestJoint] += speed * derivative;
        return Dense.Dot(direction, _origin) + speed * time;
    }

    private void Place(JointConfiguration configuration, ReadOnlySpan<double> velocity, double time)
    {
        Span<double> variables = configuration.Edit();
        Start.Variables.CopyTo(variables);
        for (int joint = 0; joint < _origin.Length; joint++)
        {
            variables[joint] = _origin[joint] + time * velocity[joint];
        }
    }
}
