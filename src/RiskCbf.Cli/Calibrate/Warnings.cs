using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>A way in which a calibration can mislead.</summary>
/// <param name="Kind">A name for programs to go by, such as <c>heavy_tails</c>.</param>
/// <param name="Text">What was seen, and what to do about it.</param>
internal sealed record Warning(string Kind, string Text);

/// <summary>Finds a calibration's warnings. Each is kept short, and docs/calibrate.md explains it.</summary>
internal sealed class Warnings(Calibration calibration)
{
    // A figure must be this many standard errors from what white Gaussian noise gives, besides being large.
    private const double StandardErrors = 4;
    private const double LargeCorrelation = 0.2;

    // A measured rate counts as lower than the configured one only beyond the fit's own error.
    private const double RateTolerance = 0.95;

    private readonly ErrorStatistics _errors = calibration.Errors;
    private readonly PredictionError _prediction = calibration.Prediction;
    private readonly IReadOnlyList<string> _names = calibration.Prediction.Names;
    private readonly double _dt = calibration.Setup.Dt;

    /// <summary>The largest correlation, or mean in standard deviations, that chance explains.</summary>
    private double Chance => StandardErrors / Math.Sqrt(_errors.Count);

    private IEnumerable<int> States => Enumerable.Range(0, _names.Count);

    /// <summary>The causes come before what follows from them.</summary>
    public IReadOnlyList<Warning> All()
    {
        // Its jumps swamp every other figure.
        if (calibration.FirstPass.Wraps.Describe(_prediction) is { } wraps)
        {
            return [new Warning("wrapped_angle", wraps)];
        }

        (string Kind, string? Text)[] candidates =
        [
            ("weak_braking", SlowRates(isBraking: true)),
            ("delay", ResponseDelay() ?? Delay()),
            ("ignored_delay", IgnoredDelay()),
            ("slow_acceleration", SlowRates(isBraking: false)),
            ("not_proportional", NotProportional()),
            ("bias", Bias()),
            ("bias_depends_on_command", CommandDependence()),
            ("autocorrelation", Autocorrelation()),
            ("negative_autocorrelation", NegativeAutocorrelation()),
            ("heavy_tails", HeavyTails()),
            ("few_samples", FewSamples()),
            ("slow_states", SlowStates()),
            ("standing_still", StandingStill()),
            ("no_noise", NoNoise()),
            ("margin_exceeded", MarginExceeded()),
            ("no_filter", NoFilter()),
        ];
        return [.. candidates.Where(each => each.Text is not null).Select(each => new Warning(each.Kind, each.Text!))];
    }

    /// <summary>A sentence around a few items, since an arm has the same to say of each joint. Null for none.</summary>
    private static string? About(IEnumerable<string> items, Func<string, string> sentence)
    {
        const int Most = 6;
        string[] all = [.. items];
        string rest = all.Length > Most ? $" and {all.Length - Most} more" : "";
        return all is [] ? null : sentence(string.Join(", ", all.Take(Most)) + rest);
    }

    private string? SlowRates(bool isBraking)
    {
        IEnumerable<string> slow =
            from rate in calibration.Response?.Rates ?? []
            where rate.IsBraking == isBraking && rate.Estimate.Value < RateTolerance * rate.Configured
            let advice = isBraking ? rate.Estimate.AtLeast : rate.Estimate.Value
            select $"{rate.Parameter} to {CalibrationText.RoundDown(advice.Value)}";
        string problem = isBraking
            ? "Weak braking: the robot needs longer to stop than the filter counts on."
            : "Slow acceleration: the robot speeds up more slowly than configured, which was counted as noise.";
        return About(slow, list => $"{problem} Lower {list}, and calibrate again.");
    }

    private string? ResponseDelay()
    {
        if (calibration.Response is not { DelayDiffers: true, DelayInSteps: var steps })
        {
            return null;
        }

        double seconds = Math.Round(steps * _dt, 9);
        return $"Command delay: the plant follows its commands about {seconds} s late ({steps} × dt). "
            + $"Set model.delay to {seconds:0.0########} and calibrate again.";
    }

    private string? Delay()
    {
        if (calibration.Delay is not var (seconds, with, without))
        {
            return null;
        }

        int most = States.MaxBy(i => without.StdDev(i) / with.StdDev(i));
        string gain = $"the noise of {_names[most]} falls from {without.StdDev(most):G3} to {with.StdDev(most):G3}";
        if (seconds < 0)
        {
            return $"Negative delay: if the commands act a step before they are given, {gain}. A row must hold the "
                + "command that was applied from its state on. In a bag, check the stamps.";
        }

        string advice = _prediction.Delay is null
            ? "Shorten it, or add the late commands to the model as states."
            : $"Set model.delay to {seconds:0.0########} and calibrate again.";
        return $"Command delay: the plant follows its commands about {seconds} s late ({seconds / _dt:0} × dt). "
            + $"With --delay {seconds}, {gain}. {advice}";
    }

    private string? IgnoredDelay()
    {
        double expected = _prediction.Delay ?? 0;
        return calibration.AssumedDelay == expected
            ? null
            : $"These numbers leave out a delay of {calibration.AssumedDelay} s, while the filter expects "
                + $"{expected} s. Use them only once the plant and the model agree.";
    }

    private string? NotProportional() => calibration.Scaling is { IsRefuted: true }
        ? $"The noise does not grow with speed as {NoiseSpeed.Parameter} has it. Remove that, and calibrate again."
        : null;

    private string? Bias()
    {
        IEnumerable<string> biased =
            from i in States
            let mean = _errors.Mean[i]
            where _errors.ExceedsRounding(i, Math.Abs(mean) - Math.Max(0.5, Chance) * _errors.StdDev(i))
            select $"{_names[i]} by {mean:G3} a step ({_prediction.DescribeRate(i, mean / _dt)})";
        IEnumerable<string> constant =
            from input in _prediction.Model.InputNames.Index()
            where !_errors.Regression.Varies(input.Index)
            select $"{input.Item} was {_errors.Regression.FirstInput[input.Index]:G3}";
        string? oneCommand = About(constant, list => $", and {list} throughout");
        IEnumerable<string> rootMeanSquares =
            States.Select(i => $"{double.Hypot(_errors.Mean[i], _errors.StdDev(i)):0.0e+00}");
        return About(biased, list =>
            $"Bias: the model is off in {list}{oneCommand}. Unless that is a steady push, correct the model or the "
            + $"input limits, or drop the mean and use the stddev [{string.Join(", ", rootMeanSquares)}].");
    }

    private string? CommandDependence()
    {
        IEnumerable<string> found =
            from i in _errors.NoisyStates
            let input = _prediction.Model.InputNames.Index()
                .MaxBy(each => Math.Abs(_errors.Regression.Fit(i, each.Index).Correlation))
            let fit = _errors.Regression.Fit(i, input.Index)
            where Math.Abs(fit.Correlation) > Math.Max(LargeCorrelation, Chance)
            orderby Math.Abs(fit.Correlation) descending
            select $"{_names[i]} by {fit.Slope:G3} a step for each unit of {input.Item}";
        return About(found, list =>
            $"The bias depends on the command: the model is off in {list}. Correct its gain or the input limits.");
    }

    private string? Autocorrelation() => About(Correlated(sign: 1), list =>
        $"Autocorrelation: each error resembles the one before, in {list}. That widens the margins.");

    private string? NegativeAutocorrelation() => About(Correlated(sign: -1), list =>
        $"Negative autocorrelation in {list} points to noise in the measurement. Set state.stddev to allow for it.");

    private IEnumerable<string> Correlated(int sign) => _errors.NoisyStates
        .Where(i => sign * _errors.Autocorrelation(i) > Math.Max(LargeCorrelation, Chance))
        .Select(i => $"{_names[i]} ({_errors.Autocorrelation(i):F2})");

    private string? HeavyTails()
    {
        // A Gaussian's kurtosis is 3, and that of a sample has the variance 24 / n.
        double limit = 3 + Math.Max(2, Math.Sqrt(24) * Chance);

        // A short log has missed the errors that matter most, so resampling it would look too safe.
        const int FewestToResample = 10_000;
        bool canResample = _prediction.IsAdditive && _errors.Count >= FewestToResample;
        string noise = canResample ? "resampled --log LOG" : "student_t";
        return About(
            _errors.NoisyStates.Where(i => _errors.Kurtosis(i) > limit).Select(i => _names[i]),
            list => $"Heavy tails in {list}: look for bumps or glitches, and try 'simulate --noise {noise}'.");
    }

    private string? FewSamples()
    {
        const double AcceptableDoubt = 0.05;
        const double ErrorsForEachState = 10;
        double doubt = _errors.NoisyStates.Select(RelativeErrorOfStdDev).Append(Math.Sqrt(0.5 / _errors.Count)).Max();
        double factor =
            Math.Max(Math.Pow(doubt / AcceptableDoubt, 2), ErrorsForEachState * _names.Count / _errors.Count);
        return factor <= 1
            ? null
            : $"Too few samples: {_errors.Count:N0} errors leave the margins uncertain by {100 * doubt:F0} %. "
                + $"Record {Math.Ceiling(factor):N0} times as long.";
    }

    /// <summary>From the variance of a sample variance, and what autocorrelation takes from the sample.</summary>
    private double RelativeErrorOfStdDev(int state)
    {
        double squared = Math.Min(Math.Pow(_errors.Autocorrelation(state), 2), 0.99);
        double independentErrors = _errors.Count * (1 - squared) / (1 + squared);
        return Math.Sqrt((Math.Max(_errors.Kurtosis(state), 3) - 1) / (4 * independentErrors));
    }

    private string? SlowStates() => _errors.MeanSteps < 1.5
        ? null
        : $"Slow states: one comes every {_errors.MeanSteps:F1} steps, so the noise of one step is an estimate.";

    private string? StandingStill()
    {
        double share = (double)_errors.StoodStill / _errors.Count;
        return share <= 0.1
            ? null
            : $"Standing still in {100 * share:F0} % of the steps makes the noise too small. Cut those parts out.";
    }

    private string? NoNoise() => About(States.Except(_errors.NoisyStates).Select(i => _names[i]), list =>
        $"No noise in {list}, so no margin is kept there. Check that it moves, and is no echo of the command.");

    private string? MarginExceeded()
    {
        IEnumerable<string> exceeded =
            from margin in calibration.Holdout?.Margins ?? []
            where margin.Exceeded > margin.Epsilon * calibration.Holdout!.Count
            select margin.Name;
        return About(exceeded, list =>
            $"The margin did not hold on the last third of the log for {list}. Calibrate on the roughest part.");
    }

    private string? NoFilter() => calibration.Refusal is null
        ? null
        : $"No filter can be built with this disturbance: {calibration.Refusal}. Correct the model or widen the set.";
}
