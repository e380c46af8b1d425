using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// What a <see cref="PositionArm"/> remembers: the last command. Every new command starts from it, so none jumps,
/// whatever the joint states say.
/// </summary>
internal sealed class PositionMemory(MemoryContext context, int joints) : ArmMemory(context, joints)
{
    // The controller keeps a stop that it has got. A driver that restarts somewhere else must not get an old one.
    private const int MostStopsWithoutState = 10;

    // In rad/s or m/s. No arm is moved faster than this by hand, if it has no speed limit to go by.
    private const double FastestByHand = 10;

    // Commands that are this close to dt apart count as dt apart. Their jitter would look like acceleration.
    private const double Jitter = 0.3;

    private const double ShortestPeriod = 0.01;

    private readonly double[] _lastCommand = new double[joints];
    private bool _isHolding;
    private bool _hasFreshState;
    private int _stopsWithoutState;
    private double _stopPeriod;

    public ReadOnlySpan<double> LastCommand => _lastCommand;

    public SetpointFollower Follower { get; } = new(joints);

    /// <summary>
    /// Whether the joint states have put the arm far from the last command, by a leap or after a gap. Either the arm
    /// was moved or they are wrong, so a command at either place might make it jump. None is sent until they come
    /// back, or the controller agrees with them.
    /// </summary>
    public bool IsLost { get; private set; }

    /// <summary>The seconds that count as having passed from the last command to the next.</summary>
    public double Period => ToPeriod(Elapsed);

    public override void Observe(StateSample state)
    {
        bool isAfterGap = _stopsWithoutState > 0;
        bool hasLeapt = HasPosition && HasLeapt(Unwrapped(state), Nanoseconds.ToSeconds(state.Time - PositionTime));
        base.Observe(state);
        IsLost = HasCommand && (IsLost || isAfterGap || hasLeapt) && !IsNear(_lastCommand);
        _isHolding &= !isAfterGap;
        _hasFreshState = true;
        _stopsWithoutState = 0;
    }

    /// <summary>Goes on from the measured position, if the nominal command confirms it.</summary>
    public bool TryResumeAt(ReadOnlySpan<double> nominal)
    {
        if (IsNear(nominal) && !IsBraking)
        {
            IsLost = false;
            ForgetCommand();
            Follower.Reset();
        }

        return !IsLost;
    }

    /// <summary>
    /// Writes the position at which to hold, if one is known. It is the measured one when the stop begins. Taken again
    /// in each step, it would drift.
    /// </summary>
    public bool TryHold(bool hasFreshState, Span<double> position)
    {
        _hasFreshState = hasFreshState;
        _stopPeriod = ToPeriod(BrakingTime);
        if (!HasCommand)
        {
            Position.CopyTo(position);
            return hasFreshState;
        }

        _lastCommand.CopyTo(position);
        bool isTrusted = hasFreshState && !IsLost && !Leaps.HasSuspect;
        if (Arm.Braking.IsLimited)
        {
            IsLost |= isTrusted && _isHolding && !IsBraking && !IsNear(_lastCommand);
            Coast(position);
        }
        else if (isTrusted && !IsNear(_lastCommand))
        {
            FollowArm(position);
        }
        else if (isTrusted && !_isHolding)
        {
            Position.CopyTo(position);
        }

        return true;
    }

    public override bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        bool wasBraking = IsBraking;
        double period = isStop ? _stopPeriod : Period;
        ReadOnlySpan<double> origin = HasCommand ? _lastCommand : Position;
        for (int joint = 0; joint < command.Length; joint++)
        {
            Velocity[joint] = (command[joint] - origin[joint]) / period;
        }

        command.CopyTo(_lastCommand);
        base.BeforePublish(now, command, isStop);
        _isHolding = isStop;
        if (!isStop)
        {
            return true;
        }

        Follower.Reset();
        if (!_hasFreshState)
        {
            _stopsWithoutState = wasBraking ? 1 : Math.Min(_stopsWithoutState, MostStopsWithoutState) + 1;
        }

        return wasBraking || (_stopsWithoutState <= MostStopsWithoutState && !IsLost && !Leaps.HasSuspect);
    }

    public override void Reset()
    {
        base.Reset();
        Follower.Reset();
        IsLost = false;
        _isHolding = false;
        _stopsWithoutState = 0;
    }

    /// <summary>A controller that was held up catches up with its command at once.</summary>
    protected override bool IsExpected(ReadOnlySpan<double> position) => HasCommand && AreNear(position, _lastCommand);

    private double ToPeriod(double elapsed)
    {
        double dt = Arm.Dt;
        return Math.Abs(elapsed - dt) <= Jitter * dt ? dt : Math.Max(elapsed, ShortestPeriod * dt);
    }

    private void Coast(Span<double> position)
    {
        Span<double> velocity = stackalloc double[position.Length];
        Arm.Braking.Brake(Velocity, _stopPeriod, velocity);
        Dense.AddScaled(position, _stopPeriod, velocity);
    }

    /// <summary>
    /// The arm is blocked, or is being moved by hand. The command goes after it, within the speed limits.
    /// </summary>
    private void FollowArm(Span<double> position)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            double travel = Arm.Limits[joint].TravelIn(Elapsed);
            position[joint] = Math.Clamp(Position[joint], position[joint] - travel, position[joint] + travel);
        }
    }

    /// <summary>Whether a joint has gone further than it can, other than towards its command.</summary>
    private bool HasLeapt(ReadOnlySpan<double> position, double seconds)
    {
        for (int joint = 0; joint < position.Length; joint++)
        {
            double speed = Math.Min(Arm.Limits[joint].Speed, FastestByHand);
            double reach = speed * seconds + Arm.MaxHoldError;
            double lowest = Math.Min(Position[joint], _lastCommand[joint]) - reach;
            double highest = Math.Max(Position[joint], _lastCommand[joint]) + reach;
            if (position[joint] < lowest || position[joint] > highest)
            {
                return true;
            }
        }

        return false;
    }

    private bool IsNear(ReadOnlySpan<double> command) => AreNear(Position, command);

    private bool AreNear(ReadOnlySpan<double> position, ReadOnlySpan<double> command)
    {
        double maxError = Arm.MaxHoldError;
        for (int joint = 0; joint < command.Length; joint++)
        {
            if (!(Math.Abs(position[joint] - command[joint]) <= maxError))
            {
                return false;
            }
        }

        return true;
    }
}
