using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Filter;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>
/// Logs when the filter starts or stops doing something, and not each step. It runs on the background thread, but
/// allocates only to log, since a collection would pause the control thread too.
/// </summary>
internal sealed class ChangeLog(ILogger logger, Telemetry telemetry, IReadOnlyList<InputChannel> inputs)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    // Something that keeps happening is one piece of news. It is news again after this many quiet periods.
    private const int QuietPeriods = 20;

    private readonly Dictionary<string, long> lastSeen = [];
    private readonly long[] rejected = new long[inputs.Count];
    private long period;
    private long corrected;
    private long lastCorrection = -QuietPeriods;
    private bool alarmed;

    public void Write()
    {
        period++;
        for (int i = 0; i < inputs.Count; i++)
        {
            Warn(inputs[i].Rejected == rejected[i] ? "" : inputs[i].LastRejection ?? "");
            rejected[i] = inputs[i].Rejected;
        }

        while (telemetry.TakeAlarm() is { } alarm)
        {
            alarmed |= Warn(alarm);
        }

        alarmed |= Warn(telemetry.Alarm);
        if (alarmed && telemetry.Alarm.Length == 0)
        {
            alarmed = false;
            logger.LogInformation("Commands are flowing, and meet the condition.");
        }

        WriteCorrections();
    }

    /// <summary>Logs a problem unless it is still the one that was logged. Returns whether it did.</summary>
    public bool Warn(string problem)
    {
        foreach (var (old, seen) in lastSeen)
        {
            if (period - seen > QuietPeriods)
            {
                lastSeen.Remove(old);
            }
        }

        bool news = problem.Length > 0 && !lastSeen.ContainsKey(problem);
        lastSeen[problem] = period;
        if (news)
        {
            logger.LogWarning("{Problem}", char.ToUpperInvariant(problem[0]) + problem[1..] + (problem[^1] == '?' ? "" : "."));
        }

        return news;
    }

    private void WriteCorrections()
    {
        long count = telemetry.Count(StepStatus.Corrected);
        if (count != corrected)
        {
            if (period - lastCorrection > QuietPeriods)
            {
                logger.LogInformation("Correcting commands; the tightest barrier is {Barrier}.", telemetry.Barrier);
            }

            (corrected, lastCorrection) = (count, period);
        }
        else if (period - lastCorrection == QuietPeriods && corrected > 0)
        {
            logger.LogInformation("No longer correcting commands.");
        }
    }
}
