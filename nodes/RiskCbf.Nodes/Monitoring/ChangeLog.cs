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

    private readonly Dictionary<string, long> _lastSeen = [];
    private readonly long[] _rejected = new long[inputs.Count];
    private long _period;
    private long _corrected;
    private long _lastCorrection = -QuietPeriods;
    private bool _alarmed;

    public void Write()
    {
        _period++;
        for (int i = 0; i < inputs.Count; i++)
        {
            Warn(inputs[i].Rejected == _rejected[i] ? "" : inputs[i].LastRejection ?? "");
            _rejected[i] = inputs[i].Rejected;
        }

        while (telemetry.TakeAlarm() is { } alarm)
        {
            _alarmed |= Warn(alarm);
        }

        _alarmed |= Warn(telemetry.Alarm);
        if (_alarmed && telemetry.Alarm.Length == 0)
        {
            _alarmed = false;
            logger.LogInformation("Commands are flowing, and meet the condition.");
        }

        WriteCorrections();
    }

    /// <summary>Logs a problem unless it is still the one that was logged. Returns whether it did.</summary>
    public bool Warn(string problem)
    {
        foreach (var (old, seen) in _lastSeen)
        {
            if (_period - seen > QuietPeriods)
            {
                _lastSeen.Remove(old);
            }
        }

        bool news = problem.Length > 0 && !_lastSeen.ContainsKey(problem);
        _lastSeen[problem] = _period;
        if (news)
        {
            logger.LogWarning(
                "{Problem}", char.ToUpperInvariant(problem[0]) + problem[1..] + (problem[^1] == '?' ? "" : "."));
        }

        return news;
    }

    private void WriteCorrections()
    {
        long count = telemetry.Count(StepStatus.Corrected);
        if (count != _corrected)
        {
            if (_period - _lastCorrection > QuietPeriods)
            {
                logger.LogInformation("Correcting commands; the tightest barrier is {Barrier}.", telemetry.Barrier);
            }

            (_corrected, _lastCorrection) = (count, _period);
        }
        else if (_period - _lastCorrection == QuietPeriods && _corrected > 0)
        {
            logger.LogInformation("No longer correcting commands.");
        }
    }
}
