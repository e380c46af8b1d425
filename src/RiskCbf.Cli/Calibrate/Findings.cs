using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Whatever would make a calibration misleading, each with what to do about it.</summary>
internal sealed class Findings(Calibration calibration)
{
    // A figure must be this many standard errors from what white Gaussian noise gives, besides being large.
    private const double Certainty = 4;

    private readonly Moments _moments = calibration.Moments;
    private readonly PredictionError _motion = calibration.Motion;
    private readonly double _dt = calibration.Setup.Dt;

    private double Chance => Certainty / Math.Sqrt(_moments.Count);

    /// <summary>The states whose errors are more than rounding.</summary>
    private IEnumerable<int> Noisy =>
        Enumerable.Range(0, _motion.Names.Count).Where(i => _moments.IsReal(i, _moments.StdDev(i)));

    /// <summary>The causes come before what follows from them.</summary>
    public IEnumerable<string> All() => new[]
    {
        Delay(), IgnoredDelay(), Bias(), CommandDependence(), Autocorrelation(), SensorNoise(), HeavyTails(),
        FewSamples(), SlowStates(), StandingStill(), NoErrors(), Exceeded(), Refusal(),
    }.OfType<string>();

    /// <summary>Lists a few items, since an arm with many joints has the same to say of each. Null with none.</summary>
    private static string? List(IEnumerable<string> items)
    {
        const int Most = 6;
        string[] all = [.. items];
        return all.Length == 0
            ? null
            : string.Join(", ", all.Take(Most)) + (all.Length > Most ? $" and {all.Length - Most} more" : "");
    }

    private string? Delay()
    {
        if (calibration.Delay is not var (seconds, with, without))
        {
            return null;
        }

        int most = Enumerable.Range(0, _motion.Names.Count).MaxBy(i => without.StdDev(i) / with.StdDev(i));
        string gain = $"the standard deviation of {_motion.Names[most]} falls from {without.StdDev(most):G3} to "
            + $"{with.StdDev(most):G3}";
        return seconds < 0
            ? $"Negative delay: the commands seem to act a step before they are given, and if so, {gain}. A row must "
                + "hold the command that was applied from its state on, not the one that led to it. In a bag, check "
                + "the stamps."
            : $"Command delay: the plant follows its commands about {seconds} s late ({seconds / _dt:0} × dt); with "
                + $"that, {gain}. "
                + (_motion.Delay is not null
                    ? $"Set model.delay to {seconds:0.0########} and calibrate again."
                    : "The filter expects no delay, so it is counted as noise here. Shorten it, or add the late "
                        + $"commands to the model as states. --delay {seconds} shows the noise without it.");
    }

    private string? IgnoredDelay() => calibration.AssumedDelay == (_motion.Delay ?? 0) ? null
        : $"These numbers leave out a delay of {calibration.AssumedDelay} s, while the filter expects "
            + $"{_motion.Delay ?? 0} "
            + "s. Use them only once the plant and the model agree.";

    private string? Bias()
    {
        string? biased = List(Enumerable.Range(0, _motion.Names.Count)
            .Where(i => _moments.IsReal(i, Math.Abs(_moments.Mean[i]) - Math.Max(0.5, Chance) * _moments.StdDev(i)))
            .Select(i =>
                $"{_motion.Names[i]} by {_moments.Mean[i]:G3} a step "
                + $"({_motion.DescribeRate(i, _moments.Mean[i] / _dt)})"));
        string? constant = List(_motion.Model.InputNames.Index()
            .Where(input => !_moments.Varies(input.Index))
            .Select(input => $"{input.Item} was {_moments.FirstInput[input.Index]:G3}"));
        return biased is null ? null
            : $"Bias: the model is off in {biased}. The filter will expect that mean at every state and command, "
                + "even at a stop. "
                + (constant is null
                    ? ""
                    : $"Here {constant} throughout, so the log cannot tell whether it holds for other commands. ")
                + "Unless it is a steady push such as gravity, correct the model, or keep input.min and input.max to "
                + "what the plant can follow, and record again. Until then, count it as noise: leave disturbance.mean "
                + "out, and "
                + $"set disturbance.stddev to [{string.Join(", ", AboutZero().Select(size => $"{size:0.0e+00}"))}].";
    }

    /// <summary>The root mean square of each error.</summary>
    private IEnumerable<double> AboutZero() =>
        _moments.Mean.Select((mean, i) => double.Hypot(mean, _moments.StdDev(i)));

    private string? CommandDependence()
    {
        string? found = List(
            from i in Noisy
            from input in _motion.Model.InputNames.Index()
            let fit = _moments.Dependence(i, input.Index)
            where Math.Abs(fit.Correlation) > Math.Max(0.2, Chance)
            orderby Math.Abs(fit.Correlation) descending
            select $"{_motion.Names[i]} by {fit.Slope:G3} a step for each unit of {input.Item} (correlation "
                + $"{fit.Correlation:F2})");
        return found is null ? null
            : $"The bias depends on the command: the model is off in {found}. No single mean describes that, and it "
                + "grows with commands larger than the log's. Correct the model's gain by that much, or set "
                + "input.min and input.max if the plant saturates.";
    }

    private string? Autocorrelation() => Correlated(1) is not { } found ? null
        : $"Autocorrelation: each error resembles the one before, in {found}. Misses will come in runs and add up, "
            + "and the chance of a miss just after another can be more than epsilon. Model what is missing, such as "
            + "lag or friction, or raise alpha, which keeps the state further from the boundary.";

    private string? SensorNoise() => Correlated(-1) is not { } found ? null
        : $"Negative autocorrelation: each error tends to undo the one before, in {found}. That is the mark of noise "
            + "in the measurement or its stamps. The filter keeps the measured state safe; set state.stddev to keep "
            + "the true one safe.";

    private string? Correlated(int sign) => List(Noisy
        .Where(i => sign * _moments.Autocorrelation(i) > Math.Max(0.2, Chance))
        .Select(i => $"{_motion.Names[i]} ({_moments.Autocorrelation(i):F2})"));

    private string? HeavyTails() => List(Noisy
        .Where(i => _moments.Kurtosis(i) > 3 + Math.Max(2, Math.Sqrt(24) * Chance))
        .Select(i => $"{_motion.Names[i]} (kurtosis {_moments.Kurtosis(i):F1})")) is not { } found ? null
        : $"Heavy tails: a few errors are far larger than the rest, in {found}; a Gaussian has 3. The bound of epsilon "
            + "covers that, but not how far a miss goes, and the covariance rests on those few. Look in the log for "
            + "bumps or glitches, record for longer, and try 'simulate --noise "
            + (!_motion.IsAdditive ? "student_t'." : "resampled --log LOG'.");

    private string? FewSamples()
    {
        // The variance of a sample variance, with what autocorrelation takes from the number of samples.
        double doubt = Noisy.Select(i =>
        {
            double squared = Math.Min(Math.Pow(_moments.Autocorrelation(i), 2), 0.99);
            return Math.Sqrt(
                (Math.Max(_moments.Kurtosis(i), 3) - 1) / (4 * _moments.Count) * (1 + squared) / (1 - squared));
        }).Append(Math.Sqrt(0.5 / _moments.Count)).Max();
        const double Enough = 0.05;
        double longer = Math.Max(Math.Pow(doubt / Enough, 2), 10.0 * _motion.Names.Count / _moments.Count);
        return longer <= 1 ? null
            : $"Too few samples: {_moments.Count:N0} errors leave the margins uncertain by about {100 * doubt:F0} %. "
                + $"Record at least {Math.Ceiling(longer):N0} times as long, over the states and commands that you "
                + "will use.";
    }

    private string? SlowStates() => _moments.MeanSteps < 1.5 ? null
        : $"Slow states: they come only every {_moments.MeanSteps:F1} steps, so each error was scaled to one step as "
            + "if the steps were independent. Record the state at the rate of dt if you can.";

    private string? StandingStill() => _moments.StoodStill * 10 <= _moments.Count ? null
        : $"Standing still: the state did not change at all in {100.0 * _moments.StoodStill / _moments.Count:F0} % of "
            + "the steps. If the plant was parked, the covariance is too small for one that moves; cut those parts "
            + "out. If the sensor is slower than its topic, raise dt.";

    private string? NoErrors() =>
        List(Enumerable.Range(0, _motion.Names.Count).Except(Noisy).Select(i => _motion.Names[i])) is not { } found
            ? null
        : $"No noise: the errors in {found} do not vary, so no margin will be kept for them. Unless the model is "
            + "exact there, record a run that moves them, and check that the state is measured and not an echo of "
            + "the command.";

    private string? Exceeded() => List(calibration.Holdout?.Margins
        .Where(margin => margin.Exceeded > margin.Epsilon * calibration.Holdout.Count)
        .Select(margin => margin.Name) ?? []) is not { } found ? null
        : $"The margin did not hold on the last third of the log for {found}, so the errors change along the way. "
            + "Calibrate on the roughest part alone.";

    private string? Refusal() => calibration.Refusal is null ? null
        : $"No filter can be built with a disturbance of this size: {calibration.Refusal}. Correct the model or widen "
            + "the set.";
}
