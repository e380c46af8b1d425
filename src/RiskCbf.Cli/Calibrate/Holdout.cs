using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary>How often one margin was exceeded.</summary>
/// <param name="Name">The barrier, or a side of a state.</param>
/// <param name="Epsilon">The share that the filter allows.</param>
/// <param name="Exceeded">The number of errors beyond it.</param>
internal sealed record MarginCount(string Name, double Epsilon, long Exceeded);

/// <summary>Tries a disturbance that was fitted to the first two thirds of a log on the last third.</summary>
/// <param name="Count">The number of errors in the last third.</param>
/// <param name="Margins">What they did to each margin.</param>
internal sealed record Holdout(long Count, IReadOnlyList<MarginCount> Margins)
{
    private const int FewestErrors = 30;
    private const double Rounding = 1e-12;

    /// <summary>Null if the log is too short to split.</summary>
    /// <exception cref="FilterConfigurationException">No filter can be built with the fitted disturbance.</exception>
    public static Holdout? Of(FilterSetup setup, IEnumerable<StepError> errors, long count)
    {
        if (count < FewestErrors)
        {
            return null;
        }

        long fitted = count * 2 / 3;
        var variance = new RunningVariance(setup.Model.StateCount);
        foreach (StepError error in Part(errors, 0, fitted))
        {
            variance.Add(error);
        }

        var fit = new ErrorStatistics(setup.Model, variance.Mean, Part(errors, 0, fitted));
        FilterOptions options =
            setup.Options with { Disturbance = Disturbance.FromCovariance(fit.Covariance, fit.Mean) };
        IEnumerable<StepError> rest = Part(errors, fitted, count);
        MarginCount[] margins = setup.Robot.With(options).OneStepFilter is { Backup: null } filter
            ? AgainstBarriers(filter, rest)
            : AgainstStates(options, setup.Robot.CreatePredictionError().Names, fit, rest);
        return new Holdout(count - fitted, margins);
    }

    private static IEnumerable<StepError> Part(IEnumerable<StepError> errors, long from, long to)
    {
        using IEnumerator<StepError> each = errors.GetEnumerator();
        for (long index = 0; index < to && each.MoveNext(); index++)
        {
            if (index >= from)
            {
                yield return each.Current;
            }
        }
    }

    /// <summary>
    /// A margin is exceeded when the loss <c>−h(z + w)</c> is more than the risk that the filter reckons.
    /// </summary>
    private static MarginCount[] AgainstBarriers(SafetyFilter filter, IEnumerable<StepError> errors)
    {
        Barriers.Barrier[] barriers = [.. filter.Barriers];
        Disturbance disturbance = filter.Options.Disturbance;
        var prediction = new Prediction(filter.Options.Model, disturbance);
        var reached = new double[disturbance.Dimension];
        var gradient = new double[disturbance.Dimension];
        var exceeded = new long[barriers.Length];
        foreach (StepError error in errors)
        {
            prediction.StartAt(error.Start);
            prediction.Apply(error.Input);
            error.Deviation(disturbance.Mean, reached);
            Dense.AddScaled(reached, 1, prediction.Next);
            for (int k = 0; k < barriers.Length; k++)
            {
                Condition condition = barriers[k].Condition;
                condition.Prepare(prediction.Drift);
                double risk = condition.Risk(prediction.Next, gradient);
                double loss = -condition.Function.Value(reached);
                if (loss - risk > Rounding * (1 + Math.Abs(risk)))
                {
                    exceeded[k]++;
                }
            }
        }

        return [.. barriers.Select((barrier, k) => new MarginCount(barrier.Name, barrier.Epsilon, exceeded[k]))];
    }

    /// <summary>For a filter whose margins lie along a path: a face on each side of each state.</summary>
    private static MarginCount[] AgainstStates(
        FilterOptions options, IReadOnlyList<string> names, ErrorStatistics fit, IEnumerable<StepError> errors)
    {
        double epsilon = options.Risk.Epsilon;
        double kappa = WorstCaseCvar.Kappa(epsilon);
        var deviation = new double[names.Count];
        var above = new long[names.Count];
        var below = new long[names.Count];
        foreach (StepError error in errors)
        {
            error.Deviation(fit.Mean, deviation);
            for (int i = 0; i < deviation.Length; i++)
            {
                if (fit.ExceedsRounding(i, Math.Abs(deviation[i]) - kappa * fit.StdDev(i)))
                {
                    long[] side = deviation[i] < 0 ? below : above;
                    side[i]++;
                }
            }
        }

        return [.. names.SelectMany((name, i) => new MarginCount[]
        {
            new($"+{name}", epsilon, above[i]),
            new($"-{name}", epsilon, below[i]),
        })];
    }
}
