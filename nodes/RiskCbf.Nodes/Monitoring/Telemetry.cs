using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>
/// Carries what the control thread did over to the threads that report on it. The control thread never waits for
/// them and allocates nothing; they may see counts that are one step apart.
/// </summary>
internal sealed class Telemetry(FilterSetup setup)
{
    private readonly long _period = setup.Wiring.Period;
    private readonly long[] _counts = new long[4];
    private readonly double[] _state = new double[setup.Model.Model.StateCount];
    private readonly string[] _alarms = new string[64];
    private long _alarmCount;
    private long _alarmsTaken;
    private long _missedDeadlines;
    private long _lastTime = long.MaxValue;
    private double _totalSeconds;
    private double _longestSeconds;
    private volatile string _alarm = "";
    private volatile string _barrier = "";
    private volatile StepStatus _status = StepStatus.Fallback;
    private volatile bool _hasState;

    /// <summary>Why the last step was a stop or was relaxed. Empty if it was neither.</summary>
    public string Alarm => _alarm;

    public StepStatus Status => _status;

    /// <summary>Whether <see cref="Alarm"/> is an error, and not just a warning.</summary>
    public bool IsGrave => _status == StepStatus.Relaxed && setup.Model.IsGrave(_alarm);

    /// <summary>The barrier behind the last step that was corrected or relaxed.</summary>
    public string Barrier => _barrier;

    /// <summary>How often a command came more than half a dt after the one before had run out.</summary>
    public long MissedDeadlines => Volatile.Read(ref _missedDeadlines);

    public double TotalSeconds => Volatile.Read(ref _totalSeconds);

    public long Count(StepStatus of) => Volatile.Read(ref _counts[(int)of]);

    /// <summary>A copy of the last state, for display, or null if that is not fresh.</summary>
    public double[]? State() => _hasState ? [.. _state] : null;

    /// <summary>The longest step since the last call, in seconds.</summary>
    public double TakeLongestStep() => Interlocked.Exchange(ref _longestSeconds, 0);

    /// <summary>
    /// The next of the values that <see cref="Alarm"/> has taken, of those that are still kept, or null.
    /// </summary>
    public string? TakeAlarm()
    {
        long end = Volatile.Read(ref _alarmCount);
        _alarmsTaken = Math.Max(_alarmsTaken, end - _alarms.Length);
        return _alarmsTaken < end ? _alarms[_alarmsTaken++ % _alarms.Length] : null;
    }

    public void Record(in StepReport report)
    {
        _status = report.Result.Status;
        _counts[(int)_status]++;
        _barrier = _status is StepStatus.Corrected or StepStatus.Relaxed ? report.Result.Barrier : _barrier;
        _missedDeadlines += report.Time - _period - _period / 2 > _lastTime ? 1 : 0;
        _lastTime = report.Time;
        _totalSeconds += report.Seconds;
        if (report.Seconds > _longestSeconds)
        {
            _longestSeconds = report.Seconds;
        }

        report.State?.Values.AsSpan(0, _state.Length).CopyTo(_state);
        _hasState = report.State is not null;
        string reason = report.Stopping || _status == StepStatus.Relaxed ? report.Result.Reason : "";
        if (reason != _alarm)
        {
            _alarm = _alarms[_alarmCount % _alarms.Length] = reason;
            Volatile.Write(ref _alarmCount, _alarmCount + 1);
        }
    }
}
