using RiskCbf.Backup;
using RiskCbf.Barriers;
using RiskCbf.Estimation;
using RiskCbf.Risk;
using RiskCbf.Solvers;

namespace RiskCbf;

/// <summary>Everything that defines a filter. Whatever bears on safety is required.</summary>
public sealed record FilterOptions
{
    /// <summary>The plant.</summary>
    public required Model Model { get; init; }

    /// <summary>The model's error in one step.</summary>
    public required Disturbance Disturbance { get; init; }

    /// <summary>
    /// If given, margins grow with the errors that it is fed. They never fall below those of <see cref="Disturbance"/>.
    /// </summary>
    public DisturbanceEstimator? Estimator { get; init; }

    /// <summary>How the error is weighed.</summary>
    public required RiskMeasure Risk { get; init; }

    /// <summary>The share of h that must be left after each step, from 0 to 1. Larger acts earlier.</summary>
    public required double Alpha { get; init; }

    /// <summary>The sets to stay in, all at once.</summary>
    public required IReadOnlyList<SafeSet> SafeSets { get; init; }

    /// <summary>The least value of each input. The limits are never relaxed.</summary>
    public IReadOnlyList<double>? InputMin { get; init; }

    /// <summary>The greatest value of each input. The limits are never relaxed.</summary>
    public IReadOnlyList<double>? InputMax { get; init; }

    /// <summary>The filter minimises <c>Σ weight · (u − nominal)²</c>. All weights are 1 by default.</summary>
    public IReadOnlyList<double>? InputWeights { get; init; }

    /// <summary>The standard deviation of the estimate of each state. It shrinks the sets.</summary>
    public IReadOnlyList<double>? StateStdDev { get; init; }

    /// <summary>What to do when no input meets the condition.</summary>
    public InfeasibilityPolicy Infeasible { get; init; } = InfeasibilityPolicy.LeastViolation;

    /// <summary>How the plant brakes, if it cannot stop at once.</summary>
    public BackupPolicy? Backup { get; init; }

    /// <summary>
    /// What the sensors report, if that is not the state. Each step then takes a <see cref="KalmanFilter.Estimate"/>.
    /// </summary>
    public Measurement? Measurement { get; init; }

    /// <summary>
    /// The length of a step in seconds, for a <see cref="LinearModel"/>, which has none of its own. A backup policy
    /// needs it, and so does a set that moves.
    /// </summary>
    public double? Dt
    {
        get => Model.StepLength ?? field;
        init => field = value is { } dt ? Require.Positive(dt, "dt") : null;
    }

    /// <summary>The indices of the states that are reported modulo 2π.</summary>
    internal IReadOnlyList<int> Angles { get; init; } = [];

    /// <summary>How many values the sensors report.</summary>
    internal int ReportedCount => Measurement?.Formulas.Count ?? Model.StateCount;

    internal KalmanFilter? CreateKalmanFilter() => Measurement is null
        ? null
        : new KalmanFilter(Model, Disturbance, Measurement, Angles) { Adapts = Estimator is not null };

    /// <summary>Where the Kalman filter's covariances end up near its initial state, if there is one.</summary>
    internal SteadyState? SteadyEstimate() => CreateKalmanFilter() is { } kalman
        ? SteadyState.Of(kalman.Equations, Measurement!.Covariance, [.. kalman.State], Model.InputCount)
        : null;

    /// <summary>The largest α of the filter and its sets, which remembers an error longest.</summary>
    internal double GreatestAlpha => SafeSets.Select(set => set.Alpha ?? 0).Append(Alpha).Max();

    /// <summary>Checks what does not belong to one set.</summary>
    internal void Validate()
    {
        Require.Alpha(Alpha, "alpha");
        Disturbance.RequireDimension(Model.StateCount);
        Require.That(
            Estimator is null || Estimator.Mean.Length == Model.StateCount,
            nameof(Estimator),
            $"is not for the model's {Model.StateCount} states");
        Require.That(SafeSets.Count > 0, "safe_sets", "is empty, so there is nothing to keep safe");
        Require.That(Model.IsAffine || Backup is not null, BackupPolicy.PolicySetting,
            "is required, since the model is not affine in its inputs");
        foreach (var (name, count) in SafeSets.CountBy(set => set.Name))
        {
            Require.That(count == 1, "safe_sets", $"names '{name}' twice");
        }
    }

    /// <summary>What a set needs to know of this filter, with the set's own α and ε where it has them.</summary>
    internal SetContext ContextOf(SafeSet set)
    {
        double epsilon = Risk.Epsilon;
        if (set.Epsilon is { } ownEpsilon)
        {
            Require.Epsilon(ownEpsilon, set.Setting("epsilon"));
            if (Risk != RiskMeasure.Expectation)
            {
                epsilon = ownEpsilon;
            }
        }

        double alpha = set.Alpha is { } ownAlpha ? Require.Alpha(ownAlpha, set.Setting("alpha")) : Alpha;
        return new SetContext(Model, Disturbance, alpha, epsilon)
        {
            Estimator = Estimator,
            Dt = Dt,
            HasBackup = Backup is not null,
        };
    }

    internal BackupProblem ToBackupProblem(Uncertainty uncertainty)
    {
        Require.That(Infeasible.Rho is null, "infeasible.policy",
            "must be least_violation with backup.policy, which never gives safety away for a price");
        double dt = Dt ?? throw new FilterConfigurationException("dt", "is required for a backup policy");
        return new BackupProblem
        {
            Model = Model,
            Disturbance = Disturbance,
            Estimator = Estimator,
            Uncertainty = uncertainty,
            Policy = Backup!.Parse(Model, dt),
            Limits =
            [
                .. from set in SafeSets
                   let context = ContextOf(set)
                   from barrier in set.Define(context)
                   select new PathLimit(
                       barrier.Name, barrier.Function.AsFormula(), context.Alpha, WorstCaseCvar.Kappa(context.Epsilon)),
            ],
            Range = Range(),
            Weights = Weights(),
            Dt = dt,
            Steps = Backup.Steps(dt),
        };
    }

    internal InputRange Range()
    {
        var range = new InputRange(
            PerInput(InputMin, double.NegativeInfinity, "input.min"),
            PerInput(InputMax, double.PositiveInfinity, "input.max"));
        Require.Ordered(range.Min, range.Max, "input");
        return range;
    }

    internal double[] Weights()
    {
        double[] weights = PerInput(InputWeights, 1, "input.weights");
        return Require.Each(weights, "input.weights", Require.Positive);
    }

    internal double[]? StateCovariance()
    {
        if (StateStdDev is null)
        {
            return null;
        }

        double[] stddev = Require.Length([.. StateStdDev], Model.StateCount, "state.stddev", Model.OneForEachState);
        return Disturbance.DiagonalCovariance(stddev, "state.stddev");
    }

    private double[] PerInput(IReadOnlyList<double>? values, double defaultValue, string setting)
    {
        if (values is null)
        {
            return [.. Enumerable.Repeat(defaultValue, Model.InputCount)];
        }

        return Require.Length([.. values], Model.InputCount, setting, Model.OneForEachInput);
    }
}
