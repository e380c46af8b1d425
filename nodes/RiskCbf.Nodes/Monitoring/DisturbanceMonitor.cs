using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Monitoring.Errors;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>
/// Checks the assumption behind the guarantee: that the model's errors have the configured mean, and no more than the
/// configured covariance. It allocates nothing. The control thread feeds it. Any thread may read, and may see figures
/// that are one step apart.
/// </summary>
internal sealed class DisturbanceMonitor
{
    public const string Topic = "~/disturbance";

    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    // An alarm ends only this far on the way to the limit, so that it does not flicker.
    private const double Calm = 0.8;

    private readonly Func<FilterSetup> _current;
    private readonly Wiring _wiring;
    private readonly CommandHistory _commands;
    private readonly double[] _lastState;
    private readonly (string Larger, string Biased)[] _complaints;

    // Nothing says whether uneven stamps are true, so the errors are taken both ways and the smaller ones count.
    private readonly (OneStepErrors Errors, ErrorWindow Window)[] _readings;
    private MonitorSetup _setup;
    private long _lockstepTime;
    private long _alarms;
    private volatile ErrorWindow _window;
    private volatile bool _violated;

    /// <param name="current">The parameters in force. The window starts afresh when they change.</param>
    public DisturbanceMonitor(Func<FilterSetup> current)
    {
        FilterSetup first = current();
        (_current, _wiring, _setup) = (current, first.Wiring, first.Monitor);
        Model model = first.Model.Model;
        Motion motion = first.Model.CreateMotion();
        (Names, _lastState) = (motion.Names, new double[model.StateCount]);
        _commands = new CommandHistory(model.InputCount, Math.Max(_wiring.NominalTimeout, 2 * _wiring.Period));
        long delay = Wiring.Nanoseconds(motion.Delay);
        _readings = [.. Enum.GetValues<Jitter>().Select(jitter => (
            new OneStepErrors(first.Model.CreateMotion(), _commands, _wiring.Period, delay, jitter),
            new ErrorWindow(model.StateCount, _setup.Window)))];
        _window = _readings[0].Window;
        _complaints = [.. Names.Append("a combination of states").Select(name => (
            Complaint(name, "larger than the configured disturbance"), Complaint(name, "off the configured mean")))];
    }

    /// <summary>What each element of an error is called.</summary>
    public IReadOnlyList<string> Names { get; }

    public bool IsViolated => _violated;

    /// <summary>How often the assumption has begun to fail.</summary>
    public long Alarms => Volatile.Read(ref _alarms);

    public void Observe(StateSample state)
    {
        ReadOnlySpan<double> values = state.Values.AsSpan(0, _lastState.Length);
        if (_setup.Lockstep && !values.SequenceEqual(_lastState))
        {
            // A simulator that waits for an answer sends the same state again.
            values.CopyTo(_lastState);
            _lockstepTime += _wiring.Period;
        }

        if (_current().Monitor is var now && now != _setup)
        {
            _setup = now;
            Restart();
        }

        long time = _setup.Lockstep ? _lockstepTime : state.Stamp != 0 ? state.Stamp : state.Time;
        foreach (var (errors, each) in _readings)
        {
            if (errors.Add(time, values))
            {
                each.Add(errors.Error, _setup);
            }
        }

        _window = _readings[_readings[1].Window.Severity < _readings[0].Window.Severity ? 1 : 0].Window;
        bool fails = _window.Count >= ErrorWindow.Fewest && _window.Severity > (_violated ? Calm : 1);
        Volatile.Write(ref _alarms, _alarms + (fails && !_violated ? 1 : 0));
        _violated = fails;
    }

    public void Observe(StepReport step)
    {
        if (!_setup.Lockstep || step.Prompted)
        {
            // An answer holds for the step that starts at its state, as the model has it.
            _commands.Add(_setup.Lockstep ? _lockstepTime : step.Stamp, step.Published);
        }
    }

    /// <summary>The clock has jumped, so no earlier state or command can be paired with a later one.</summary>
    public void Forget()
    {
        _commands.Clear();
        foreach (var (errors, _) in _readings)
        {
            errors.Forget();
        }
    }

    /// <summary>Fills in all but the header.</summary>
    public void Describe(DisturbanceStatus status)
    {
        ErrorWindow seen = _window;
        status.Samples = (uint)seen.Count;
        Span<double> ratios = status.StddevRatio.Resize(Names.Count), biases = status.Bias.Resize(Names.Count);
        for (int i = 0; i < ratios.Length; i++)
        {
            (ratios[i], biases[i]) = (seen.Ratio(i), seen.Bias(i));
        }

        var (larger, biased) = _complaints[Math.Min(seen.WorstDirection, Names.Count)];
        (status.Status, status.Reason) = _violated ? (DisturbanceStatus.VIOLATED, seen.WorstIsBias ? biased : larger)
            : status.Samples < ErrorWindow.Fewest
                ? (DisturbanceStatus.UNKNOWN, "too few steps to judge the model's errors")
            : (DisturbanceStatus.HOLDS, "the model's errors are within the configured disturbance");
    }

    // The words hold no figure, so that they are logged once.
    private static string Complaint(string what, string how) => $"the model's errors in {what} are {how}, "
        + "so the guarantee does not hold; record a bag and run risk-cbf calibrate";

    private void Restart()
    {
        foreach (var (_, each) in _readings)
        {
            each.Clear();
        }
    }
}
