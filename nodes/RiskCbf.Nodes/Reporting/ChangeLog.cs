using Microsoft.Extensions.Logging;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Reporting;

/// <summary>
/// Logs when the filter starts or stops doing something, and not each step. It runs on the background thread, but
/// allocates only to log, since a collection would pause the control thread too.
/// </summary>
internal sealed class ChangeLog(ILogger logger, Telemetry telemetry, IReadOnlyList<InputChannel> inputs)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    // Something that keeps happening is logged once. It is logged again after this many periods without it.
    private const int QuietPeriods = 20;

    private readonly Dictionary<string, long> _lastSeen = [];
    private readonly long[] _rejected = new long[inputs.Count];
    private long _period;
    private long _corrected;
    private long _lastCorrection = -QuietPeriods;
    private bool _hasLoggedAlarm;

    public void Write()
    {
        _period++;
        WriteRejections();
        WriteAlarms();
        WriteCorrections();
    }

    /// <summary>Logs a problem, if there is one, unless it has just been logged. Returns whether it did.</summary>
    public bool Warn(string? problem, LogLevel level = LogLevel.Warning)
    {
        if (problem is null)
        {
            return false;
        }

        ForgetOldProblems();
        bool isNew = !_lastSeen.ContainsKey(problem);
        _lastSeen[problem] = _period;
        if (isNew)
        {
            logger.Log(level, "{Problem}", AsSentence(problem));
        }

        return isNew;
    }

    private static string AsSentence(string text)
    {
        string fullStop = text.EndsWith('?') ? "" : ".";
        return char.ToUpperInvariant(text[0]) + text[1..] + fullStop;
    }

    private void ForgetOldProblems()
    {
        foreach (var (problem, lastSeen) in _lastSeen)
        {
            if (_period - lastSeen > QuietPeriods)
            {
                _lastSeen.Remove(problem);
            }
        }
    }

    private void WriteRejections()
    {
        for (int i = 0; i < inputs.Count; i++)
        {
            if (inputs[i].Rejected != _rejected[i])
            {
                _rejected[i] = inputs[i].Rejected;
                Warn(inputs[i].LastRejection?.Text);
            }
        }
    }

    private void WriteAlarms()
    {
        while (telemetry.TakeAlarm() is { } alarm)
        {
            _hasLoggedAlarm |= Warn(alarm.Text);
        }

        _hasLoggedAlarm |= Warn(telemetry.Alarm?.Text);
        if (_hasLoggedAlarm && telemetry.Alarm is null)
        {
            _hasLoggedAlarm = false;
            logger.LogInformation("Commands are flowing, and meet the condition.");
        }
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

            _corrected = count;
            _lastCorrection = _period;
        }
        else if (_period - _lastCorrection == QuietPeriods && _corrected > 0)
        {
            logger.LogInformation("No longer correcting commands.");
        }
    }
}
