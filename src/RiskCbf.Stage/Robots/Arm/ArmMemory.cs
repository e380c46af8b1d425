using RiskCbf.Arm.Kinematics;
using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>What every arm remembers: where its joints were last, and how fast it was last told to go.</summary>
internal abstract class ArmMemory(MemoryContext context, int joints) : IRobotMemory
{
    // After a pause, the next command may make up for no more than this many steps.
    private const int MostStepsAtOnce = 2;

    // Grippers often report less often than arms.
    private const long LeastPassiveTimeout = Nanoseconds.PerSecond;

    // A continuous joint that seems to have turned by 2π, give or take this, has wrapped.
    private const double WrapTolerance = 1;

    private readonly double[] _position = new double[joints];
    private readonly double[] _unwrapped = new double[joints];
    private readonly double[] _velocity = new double[joints];
    private long? _lastCommandTime;
    private long _lastCommandWallTime;
    private bool _isFreshStart = true;

    public LeapDetector Leaps { get; } = new(joints);

    public ArmMarkers Markers { get; } = new();

    /// <summary>The velocity of the last command.</summary>
    public Span<double> Velocity => _velocity;

    public bool HasCommand => _lastCommandTime is not null;

    public bool IsBraking => Arm.Braking.IsLimited && !Dense.IsZero(_velocity);

    /// <summary>The seconds since the last command that the next may make up for.</summary>
    public double Elapsed =>
        _lastCommandTime is { } last ? LimitElapsed(context.Ports.Now - last) : Arm.Dt;

    protected ArmRobot Robot => (ArmRobot)context.CurrentRobot();

    protected ArmSettings Arm => Robot.Arm;

    /// <summary>The newest measured position, with whole turns counted.</summary>
    protected ReadOnlySpan<double> Position => _position;

    protected bool HasPosition { get; private set; }

    /// <summary>When that position held.</summary>
    protected long PositionTime { get; private set; }

    /// <summary>The joint states so far, if they come as <c>JointState</c>.</summary>
    protected JointReadings? Readings { get; private set; }

    /// <summary>
    /// As <see cref="Elapsed"/>, but by the wall clock if ROS time stands still: a stop must get done.
    /// </summary>
    protected double BrakingTime =>
        Elapsed == 0 ? LimitElapsed(context.Ports.WallTime - _lastCommandWallTime) : Elapsed;

    /// <summary>The angle that is the same but for whole turns, and nearest to another.</summary>
    public static double NearestTurn(double angle, double near) =>
        angle - Math.Tau * Math.Round((angle - near) / Math.Tau);

    public MessageFault? Doubt(Reading state)
    {
        Readings = state.Joints;
        return Readings is null || IsExpected(state.Values) ? null : Leaps.Judge(Robot, Readings, context.Ports.Now);
    }

    public virtual void Observe(StateSample state)
    {
        Unwrapped(state).CopyTo(_position);
        HasPosition = true;
        PositionTime = state.Time;
        if (Readings is not null)
        {
            Leaps.Accept(Readings);
        }

        Markers.RecordPosition(Robot, this, _position);
    }

    public virtual bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        _lastCommandTime = now;
        _lastCommandWallTime = context.Ports.WallTime;
        return true;
    }

    public virtual void Reset()
    {
        ForgetCommand();
        HasPosition = false;
        _isFreshStart = true;
        Leaps.Reset();
        Readings?.Clear();
    }

    public void Draw(MarkerFactory addMarker) => Markers.Draw(addMarker);

    /// <summary>Writes the velocity that brakes as hard as the arm may.</summary>
    public void Brake(Span<double> velocity) => Arm.Braking.Brake(_velocity, BrakingTime, velocity);

    /// <summary>True once after each start, when nothing from an earlier run may be reused.</summary>
    public bool TakeFreshStart()
    {
        bool isFreshStart = _isFreshStart;
        _isFreshStart = false;
        return isFreshStart;
    }

    /// <summary>A state's positions, with angles continued from the last state. Valid until the next call.</summary>
    public Span<double> Unwrapped(StateSample state)
    {
        ArmRobot robot = Robot;
        state.Values.CopyTo(_unwrapped, 0);
        foreach (int joint in robot.Angles)
        {
            var (lower, upper, _) = robot.Arm.Limits[joint];
            if (HasPosition)
            {
                double continued = NearestTurn(_unwrapped[joint], _position[joint]);
                bool hasWrapped = Math.Abs(continued - _position[joint]) <= WrapTolerance;
                _unwrapped[joint] = hasWrapped || robot.IsDeclaredAngle(joint) ? continued : _unwrapped[joint];
            }
            else if (upper - lower < Math.Tau)
            {
                _unwrapped[joint] = NearestTurn(_unwrapped[joint], (lower + upper) / 2);
            }
        }

        return _unwrapped;
    }

    /// <summary>Where a joint is that is not commanded, or NaN if nobody has said so lately.</summary>
    public double PassivePosition(Joint joint)
    {
        long since = context.Ports.Now - Math.Max(context.Topics.StateTimeout, LeastPassiveTimeout);
        double position = Readings?.PositionOfOther(joint.Name, since) ?? double.NaN;

        // The bounds on a link's motion hold only within a prismatic joint's stroke.
        return joint.Kind == JointKind.Prismatic ? Math.Clamp(position, joint.Lower, joint.Upper) : position;
    }

    /// <summary>Whether a position is believable however suddenly it came.</summary>
    protected virtual bool IsExpected(ReadOnlySpan<double> position) => false;

    protected void ForgetCommand()
    {
        _lastCommandTime = null;
        Array.Clear(_velocity);
    }

    private double LimitElapsed(long nanoseconds) =>
        Math.Clamp(Nanoseconds.ToSeconds(nanoseconds), 0, MostStepsAtOnce * Arm.Dt);
}
