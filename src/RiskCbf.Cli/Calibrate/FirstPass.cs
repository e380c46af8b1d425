using RiskCbf.Cli.Calibrate.Response;
using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>The first pass over a log's errors. It settles how uneven stamps are read, and finds the mean.</summary>
internal sealed class FirstPass
{
    // One state to a step is given up only for errors that are clearly smaller, and enough of them.
    private const double ClearGain = 0.1;
    private const int FewestToCompare = 10;

    private readonly TimeSeries _log;
    private readonly OneStepErrors _errors;
    private readonly RampLag _lag;

    private FirstPass(TimeSeries log, CommandHistory commands, ErrorMethod method)
    {
        _log = log;
        _errors = method.CreateErrors(log, commands);
        _lag = method.CreateRampLag(log, commands);
        Method = method;
        Variance = new RunningVariance(log.Setup.Model.StateCount);
        Wraps = new AngleWraps(log.Setup.Model.StateCount);
    }

    /// <summary>The method that suits the log.</summary>
    public ErrorMethod Method { get; }

    public RunningVariance Variance { get; }

    public AngleWraps Wraps { get; }

    /// <exception cref="InputException">The log has too few errors for a variance.</exception>
    public static FirstPass Of(TimeSeries log, double delay, IReadOnlyList<AxisRamp> ramps)
    {
        CommandHistory commands = log.NewHistory();
        var even = new FirstPass(log, commands, new ErrorMethod(Jitter.InStamps, delay, ramps));
        var stamped = new FirstPass(log, commands, new ErrorMethod(Jitter.InPlant, delay, ramps));
        foreach (Sample state in log.StatesAfter(commands, "checking the times"))
        {
            even.Add(state);
            stamped.Add(state);
        }

        bool stampsAreTrue =
            stamped.Variance.Count >= FewestToCompare && stamped.Variance.GainOver(even.Variance) > ClearGain;
        FirstPass best = stampsAreTrue ? stamped : even;
        return best.Variance.Count >= 2 ? best : throw best.TooFew();
    }

    /// <summary>A sentence on what was left out, or nothing.</summary>
    public string DescribeLosses()
    {
        double lifetime = Nanoseconds.ToSeconds(_log.CommandLifetime);
        (long Count, string What)[] causes =
        [
            (_errors.Gaps, "gaps between states"),
            (_errors.OutOfOrder, "states no later than the one before"),
            (_errors.NotFinite, "states that are not finite"),
            (_errors.WithoutCommand, $"steps with no command in the {lifetime} s of nominal.timeout"),
        ];
        string[] losses = [.. causes.Where(loss => loss.Count > 0).Select(loss => $"{loss.What} ({loss.Count:N0})")];
        return losses is [] ? "" : $"Left out: {string.Join(", ", losses)}.";
    }

    private InputException TooFew()
    {
        bool farApart = _errors.UsualInterval > OneStepErrors.MostSteps * _log.Setup.Topics.Period;
        string hint = farApart
            ? "Are the times in seconds? For another unit, name the column as in --column t_ms:=HEADING"
            : DescribeLosses();
        string message = $"{_log.Path}: its {_log.States:N0} states and {_log.Commands:N0} commands "
            + $"give {Variance.Count} one-step errors, and a covariance needs at least 2. The states are "
            + $"{Nanoseconds.ToSeconds(_errors.UsualInterval):G3} s apart, and dt is {_log.Setup.Dt} s. {hint}";
        return new InputException(message.TrimEnd());
    }

    private void Add(Sample state)
    {
        if (_errors.Add(state.Time, state.Values))
        {
            _lag.RemoveFrom(_errors.Error, state.Time);
            Variance.Add(_errors.Error);
            Wraps.Add(_errors.Error);
        }
    }
}
