using RiskCbf.Stage;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes.Reporting;

/// <summary>
/// Carries what the control thread did over to the threads that report on it. The control thread never waits for
/// them and allocates nothing; they may see counts that are one step apart.
/// </summary>
internal sealed class Telemetry(FilterSetup setup)
{
    private readonly long _period = setup.Topics.Period;
    private readonly long[] _counts = new long[Enum.GetValues<StepStatus>().Length];
    private readonly double[] _state = new double[setup.Model.StateCount];
    private readonly Reason[] _recentAlarms = new Reason[64];
    private long _alarmsRaised;
    private long _alarmsTaken;
    private long _missedDeadlines;
    private long _lastTime = long.MaxValue;
    private double _totalSeconds;
    private double _longestSeconds;
    private volatile Reason? _alarm;
    private volatile Severity _severity;
    private volatile string _barrier = "";
    private volatile StepStatus _status = StepStatus.Fallback;
    private volatile bool _hasState;

    /// <summary>Why the last step was a stop or was relaxed. Null if it was neither.</summary>
    public Reason? Alarm => _alarm;

    public StepStatus Status => _status;

    /// <inheritdoc cref="StepReport.Severity"/>
    public Severity Severity => _severity;

    /// <summary>The barrier behind the last step that was corrected or relaxed.</summary>
    public string Barrier => _barrier;

    /// <summary>How often a command came more than half a dt after the one before had run out.</summary>
    public long MissedDeadlines => Volatile.Read(ref _missedDeadlines);

    public double TotalSeconds => Volatile.Read(ref _totalSeconds);

    public long Count(StepStatus status) => Volatile.Read(ref _counts[(int)status]);

    /// <summary>Copies the last state, for display. Returns whether it is fresh.</summary>
    public bool TryCopyState(Span<double> state)
    {
        _state.CopyTo(state);
        return _hasState;
    }

    /// <summary>The longest step since the last call, in seconds.</summary>
    public double TakeLongestStep() => Interlocked.Exchange(ref _longestSeconds, 0);

    /// <summary>The oldest of the recent alarms that has not been taken yet, or null.</summary>
    public Reason? TakeAlarm()
    {
        long raised = Volatile.Read(ref _alarmsRaised);
        _alarmsTaken = Math.Max(_alarmsTaken, raised - _recentAlarms.Length);
        if (_alarmsTaken == raised)
        {
            return null;
        }

        Reason alarm = _recentAlarms[_alarmsTaken % _recentAlarms.Length];
        _alarmsTaken++;
        return alarm;
    }

    public void Record(in StepReport report)
    {
        _status = report.Result.Status;
        _severity = report.Severity;
        _counts[(int)_status]++;
        if (_status is StepStatus.Corrected or StepStatus.Relaxed)
        {
            _barrier = report.Result.Barrier;
        }

        report.State?.Values.AsSpan(0, _state.Length).CopyTo(_state);
        _hasState = report.State is not null;
        RecordTiming(report);
        bool isAlarming = report.Stopping || _status == StepStatus.Relaxed;
        RecordAlarm(isAlarming ? report.Result.Cause : null);
    }

    private void RecordTiming(in StepReport report)
    {
        long lateAfter = _period + _period / 2;
        if (report.Time - lateAfter > _lastTime)
        {
            _missedDeadlines++;
        }

        _lastTime = report.Time;
        _totalSeconds += report.Seconds;
        if (report.Seconds > _longestSeconds)
        {
            _longestSeconds = report.Seconds;
        }
    }

    private void RecordAlarm(Reason? alarm)
    {
        if (alarm is not null && alarm != _alarm)
        {
            _recentAlarms[_alarmsRaised % _recentAlarms.Length] = alarm;
            Volatile.Write(ref _alarmsRaised, _alarmsRaised + 1);
        }

        _alarm = alarm;
    }
}
