using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Filter;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>Logs when the filter starts or stops doing something, and not each step. For the background thread.</summary>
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
        foreach (var (i, input) in inputs.Index().Where(each => each.Item.Rejected != rejected[each.Index]))
        {
            rejected[i] = input.Rejected;
            Warn(input.LastRejection ?? "");
        }

        foreach (string alarm in telemetry.TakeAlarms().Append(telemetry.Alarm))
        {
            alarmed |= Warn(alarm);
        }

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
        foreach (var old in lastSeen.Where(seen => period - seen.Value > QuietPeriods).ToList())
        {
            lastSeen.Remove(old.Key);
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
