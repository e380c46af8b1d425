using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>What a <see cref="PositionArm"/> remembers: the last command, and the position at which to hold.</summary>
internal sealed class PositionMemory(int joints, double maxHoldError) : IRobotMemory
{
    // The controller keeps a stop that it has got. A driver that restarts somewhere else must not get an old one.
    private const int MostStopsWithoutState = 10;

    private readonly double[] _lastCommand = new double[joints];
    private readonly double[] _heldPosition = new double[joints];
    private bool _isHolding;
    private int _stopsWithoutState;

    public ReadOnlySpan<double> LastCommand => _lastCommand;

    /// <summary>Null if there is no command to go by.</summary>
    public long? LastCommandTime { get; private set; }

    /// <summary>The arm may have been moved while nothing was heard of it, or while it was held.</summary>
    public void Observe(StateSample state)
    {
        if (_stopsWithoutState > 0 || (_isHolding && IsAwayFromHeldPosition(state.Values)))
        {
            Reset();
        }
    }

    /// <summary>
    /// Writes the position at which to hold, if one is known. It is taken once, when the stop begins. Taken again in
    /// each step, it would drift.
    /// </summary>
    public bool TryHold(StateSample? state, Span<double> position)
    {
        _stopsWithoutState = state is null ? Math.Min(_stopsWithoutState + 1, MostStopsWithoutState + 1) : 0;
        if (!_isHolding && (state is not null || LastCommandTime is not null))
        {
            // A stale state is somewhere that the arm has left, and the last command is where it is going.
            (state?.Values ?? _lastCommand).CopyTo(_heldPosition, 0);
            _isHolding = true;
        }

        _heldPosition.CopyTo(position);
        return _isHolding;
    }

    public bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        command.CopyTo(_lastCommand);
        LastCommandTime = now;
        _isHolding &= isStop;

        // If the filter had to move the held position, a later unfiltered stop must not take the arm back.
        command.CopyTo(_heldPosition);
        return _stopsWithoutState <= MostStopsWithoutState;
    }

    /// <summary>The arm is somewhere else, and nothing is sent until its state says where.</summary>
    public void Reset()
    {
        LastCommandTime = null;
        _isHolding = false;
        _stopsWithoutState = 0;
    }

    private bool IsAwayFromHeldPosition(double[] position)
    {
        for (int joint = 0; joint < _heldPosition.Length; joint++)
        {
            if (Math.Abs(position[joint] - _heldPosition[joint]) > maxHoldError)
            {
                return true;
            }
        }

        return false;
    }
}
