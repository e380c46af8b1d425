using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>
/// Checks the assumption behind the guarantee: that the model's errors have the configured mean, and no more than the
/// configured covariance. It allocates nothing. The control thread feeds it. Any thread may read, and may see figures
/// that are one step apart.
/// </summary>
internal sealed class DisturbanceMonitor
{
    // Hysteresis: an alarm ends only below this share of the limit, so that it does not flicker.
    private const double ShareThatEndsAlarm = 0.8;

    private static readonly Reason TooFewSteps = new(Severity.Info, "too few steps to judge the model's errors");

    private static readonly Reason WithinDisturbance =
        new(Severity.Info, "the model's errors are within the configured disturbance");

    private readonly Func<FilterSetup> _currentSetup;
    private readonly long _period;
    private readonly CommandHistory _commands;
    private readonly double[] _lastState;

    // One for each state, and a last one for any combination of states.
    private readonly Reason[] _tooLarge;
    private readonly Reason[] _biased;

    // Nothing says whether uneven stamps are true, so the errors are taken both ways and the smaller ones count.
    private readonly (OneStepErrors Errors, ErrorWindow Window)[] _interpretations;
    private MonitorSettings _settings;
    private long _lockstepTime;
    private long _alarms;
    private volatile ErrorWindow _window;
    private volatile bool _isViolated;

    /// <param name="currentSetup">The parameters in force. The window starts afresh when they change.</param>
    public DisturbanceMonitor(Func<FilterSetup> currentSetup)
    {
        FilterSetup setup = currentSetup();
        _currentSetup = currentSetup;
        _period = setup.Topics.Period;
        _settings = setup.Monitor;
        _lastState = new double[setup.Model.StateCount];
        _commands = new CommandHistory(setup.Model.InputCount, setup.Topics.CommandLifetime);

        PredictionError prediction = setup.Robot.CreatePredictionError();
        long delay = Nanoseconds.FromSeconds(prediction.Delay ?? 0);
        _interpretations = [.. Enum.GetValues<Jitter>().Select(jitter => (
            new OneStepErrors(setup.Robot.CreatePredictionError(), _commands, _period, delay, jitter),
            new ErrorWindow(setup.Model.StateCount, _settings.Window)))];
        _window = _interpretations[0].Window;

        Names = prediction.Names;
        string[] subjects = [.. Names, "a combination of states"];
        _tooLarge = [.. subjects.Select(subject => Violation(subject, "larger than the configured disturbance"))];
        _biased = [.. subjects.Select(subject => Violation(subject, "off the configured mean"))];
    }

    /// <summary>What each element of an error is called.</summary>
    public IReadOnlyList<string> Names { get; }

    public bool IsViolated => _isViolated;

    /// <summary>How often the assumption has begun to fail.</summary>
    public long Alarms => Volatile.Read(ref _alarms);

    public void Observe(StateSample state)
    {
        ReadOnlySpan<double> values = state.Values.AsSpan(0, _lastState.Length);

        // A simulator that waits for an answer sends the same state again.
        if (_settings.Lockstep && !values.SequenceEqual(_lastState))
        {
            values.CopyTo(_lastState);
            _lockstepTime += _period;
        }

        RestartIfSettingsChanged();
        long time = _settings.Lockstep ? _lockstepTime : state.StampOrTime;
        ErrorWindow best = _interpretations[0].Window;
        foreach (var (errors, window) in _interpretations)
        {
            if (errors.Add(time, values))
            {
                window.Add(errors.Error, _settings);
            }

            if (window.WorstShareOfLimit < best.WorstShareOfLimit)
            {
                best = window;
            }
        }

        _window = best;
        UpdateAlarm(best);
    }

    public void Observe(StepReport step)
    {
        if (!_settings.Lockstep)
        {
            _commands.Add(step.Stamp, step.Published);
        }
        else if (step.Prompted)
        {
            // An answer holds for the step that starts at its state, as the model has it.
            _commands.Add(_lockstepTime, step.Published);
        }
    }

    /// <summary>The clock has jumped, so no earlier state or command can be paired with a later one.</summary>
    public void Reset()
    {
        _commands.Clear();
        foreach (var (errors, _) in _interpretations)
        {
            errors.Reset();
        }
    }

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
            Reason[] reasons = window.WorstIsBias ? _biased : _tooLarge;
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
    private static Reason Violation(string subject, string how) => new(
        Severity.Warning,
        $"the model's errors in {subject} are {how}, so the guarantee does not hold; "
        + "record a bag and run risk-cbf calibrate");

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
        foreach (var (_, window) in _interpretations)
        {
            window.Clear();
        }
    }
}
