using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>
/// Checks the assumption behind the guarantee: that the model's errors have the configured mean, and no more than the
/// configured covariance and correlation. It allocates nothing. The control thread feeds it. Any thread may read, and
/// may see figures that are one step apart.
/// </summary>
internal sealed class DisturbanceMonitor
{
    // Hysteresis: an alarm ends only below this share of the limit, so that it does not flicker.
    private const double ShareThatEndsAlarm = 0.8;

    private static readonly Reason TooFewSteps = new(Severity.Info, "too few steps to judge the model's errors");

    private static readonly Reason WithinDisturbance =
        new(Severity.Info, "the model's errors are within the configured disturbance");

    private readonly Func<FilterSetup> _currentSetup;
    private readonly LiveErrors _errors;

    // For each kind of mismatch, one for each state and a last one for any combination of states.
    private readonly Dictionary<Mismatch, Reason[]> _violations;

    // One for each way of reading uneven stamps. The one with the smaller errors counts.
    private readonly ErrorWindow[] _windows;
    private MonitorSettings _settings;
    private long _alarms;
    private volatile ErrorWindow _window;
    private volatile bool _isViolated;

    /// <param name="currentSetup">The parameters in force. The window starts afresh when they change.</param>
    public DisturbanceMonitor(Func<FilterSetup> currentSetup)
    {
        FilterSetup setup = currentSetup();
        _currentSetup = currentSetup;
        _settings = setup.Monitor;
        _errors = new LiveErrors(setup);
        _windows = [.. Enum.GetValues<Jitter>().Select(_ => new ErrorWindow(setup.Model.StateCount, _settings.Window))];
        _window = _windows[0];
        _violations = new()
        {
            [Mismatch.Size] = Violations("larger than the configured disturbance"),
            [Mismatch.Bias] = Violations("off the configured mean"),
            [Mismatch.Correlation] = Violations("more correlated than disturbance.correlation says"),
        };
    }

    /// <summary>What each element of an error is called.</summary>
    public IReadOnlyList<string> Names => _errors.Names;

    public bool IsViolated => _isViolated;

    /// <summary>How often the assumption has begun to fail.</summary>
    public long Alarms => Volatile.Read(ref _alarms);

    public void Observe(StateSample state)
    {
        RestartIfSettingsChanged();
        ReadOnlySpan<StepError?> errors = _errors.Observe(state);
        ErrorWindow best = _windows[0];
        for (int i = 0; i < _windows.Length; i++)
        {
            if (errors[i] is { } error)
            {
                _windows[i].Add(error, _settings);
            }

            if (_windows[i].WorstShareOfLimit < best.WorstShareOfLimit)
            {
                best = _windows[i];
            }
        }

        _window = best;
        UpdateAlarm(best);
    }

    public void Observe(StepReport step) => _errors.Observe(step);

    /// <inheritdoc cref="LiveErrors.Reset"/>
    public void Reset() => _errors.Reset();

    /// <summary>Fills in all but the header.</summary>
    public void Describe(DisturbanceStatus status)
    {
        ErrorWindow window = _window;
        status.Samples = (uint)window.Count;
        Span<double> ratios = status.StddevRatio.Resize(Names.Count);
        Span<double> biases = status.Bias.Resize(Names.Count);
        for (int i = 0; i < Names.Count; i++)
        {
            ratios[i] = window.Ratio(i);
            biases[i] = window.Bias(i);
        }

        if (_isViolated)
        {
            Reason[] reasons = _violations[window.WorstMismatch];
            status.Status = DisturbanceStatus.VIOLATED;
            status.Reason = reasons[Math.Min(window.WorstDirection, Names.Count)].Text;
        }
        else if (status.Samples < MonitorSettings.FewestErrors)
        {
            status.Status = DisturbanceStatus.UNKNOWN;
            status.Reason = TooFewSteps.Text;
        }
        else
        {
            status.Status = DisturbanceStatus.HOLDS;
            status.Reason = WithinDisturbance.Text;
        }
    }

    // The words hold no figure, so that they are logged once.
    private Reason[] Violations(string how) =>
    [
        .. Names.Append("a combination of states").Select(subject => new Reason(
            Severity.Warning,
            $"the model's errors in {subject} are {how}, so the guarantee does not hold; "
            + "record a bag and run risk-cbf calibrate")),
    ];

    private void UpdateAlarm(ErrorWindow window)
    {
        double limit = _isViolated ? ShareThatEndsAlarm : 1;
        bool isViolated = window.Count >= MonitorSettings.FewestErrors && window.WorstShareOfLimit > limit;
        if (isViolated && !_isViolated)
        {
            Volatile.Write(ref _alarms, _alarms + 1);
        }

        _isViolated = isViolated;
    }

    private void RestartIfSettingsChanged()
    {
        MonitorSettings settings = _currentSetup().Monitor;
        if (settings == _settings)
        {
            return;
        }

        _settings = settings;
        foreach (ErrorWindow window in _windows)
        {
            window.Clear();
        }
    }
}
