using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>
/// Carries what the control thread did over to the threads that report on it. The control thread never waits for
/// them and allocates nothing; they may see counts that are one step apart.
/// </summary>
internal sealed class Telemetry(FilterSetup setup)
{
    private readonly long period = setup.Wiring.Period;
    private readonly long[] counts = new long[4];
    private readonly double[] state = new double[setup.Model.Model.StateCount];
    private readonly string[] alarms = new string[64];
    private long alarmCount;
    private long alarmsTaken;
    private long missedDeadlines;
    private long lastTime = long.MaxValue;
    private double totalSeconds;
    private double longestSeconds;
    private volatile string alarm = "";
    private volatile string barrier = "";
    private volatile StepStatus status = StepStatus.Fallback;
    private volatile bool hasState;

    /// <summary>Why the last step was a stop or was relaxed. Empty if it was neither.</summary>
    public string Alarm => alarm;

    public StepStatus Status => status;

    /// <summary>Whether <see cref="Alarm"/> is an error, and not just a warning.</summary>
    public bool IsGrave => status == StepStatus.Relaxed && setup.Model.IsGrave(alarm);

    /// <summary>The barrier behind the last step that was corrected or relaxed.</summary>
    public string Barrier => barrier;

    /// <summary>How often a command came more than half a dt after the one before had run out.</summary>
    public long MissedDeadlines => Volatile.Read(ref missedDeadlines);

    public double TotalSeconds => Volatile.Read(ref totalSeconds);

    public long Count(StepStatus of) => Volatile.Read(ref counts[(int)of]);

    /// <summary>A copy of the last state, for display, or null if that is not fresh.</summary>
    public double[]? State() => hasState ? [.. state] : null;

    /// <summary>The longest step since the last call, in seconds.</summary>
    public double TakeLongestStep() => Interlocked.Exchange(ref longestSeconds, 0);

    /// <summary>The next of the values that <see cref="Alarm"/> has taken, of those that are still kept, or null.</summary>
    public string? TakeAlarm()
    {
        long end = Volatile.Read(ref alarmCount);
        alarmsTaken = Math.Max(alarmsTaken, end - alarms.Length);
        return alarmsTaken < end ? alarms[alarmsTaken++ % alarms.Length] : null;
    }

    public void Record(in StepReport report)
    {
        status = report.Result.Status;
        counts[(int)status]++;
        barrier = status is StepStatus.Corrected or StepStatus.Relaxed ? report.Result.Barrier : barrier;
        missedDeadlines += report.Time - period - period / 2 > lastTime ? 1 : 0;
        lastTime = report.Time;
        totalSeconds += report.Seconds;
        if (report.Seconds > longestSeconds)
        {
            longestSeconds = report.Seconds;
        }

        report.State?.Values.AsSpan(0, state.Length).CopyTo(state);
        hasState = report.State is not null;
        string reason = report.Stopping || status == StepStatus.Relaxed ? report.Result.Reason : "";
        if (reason != alarm)
        {
            alarm = alarms[alarmCount % alarms.Length] = reason;
            Volatile.Write(ref alarmCount, alarmCount + 1);
        }
    }
}
