using RiskCbf.Backup;
using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Risk;
using RiskCbf.Solvers;

namespace RiskCbf;

/// <summary>
/// Changes a command as little as possible so that <c>R[−h(x⁺)] ≤ −αh(x)</c> for every barrier h, where R is the
/// worst-case CVaR. Then <c>h(x⁺) ≥ αh(x)</c> with probability at least 1 − ε, in this step and for each barrier,
/// under every disturbance with the given mean and covariance. With a <see cref="BackupPolicy"/>, each h is the least
/// clearance along that policy's path.
/// </summary>
/// <remarks>
/// A step allocates nothing, and its result depends on its arguments alone, and on any
/// <see cref="FilterOptions.Estimator"/>. An instance is for one thread at a time.
/// </remarks>
public sealed class SafetyFilter
{
    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly EquilibratedSolver _solver;
    private readonly Uncertainty _uncertainty;
    private readonly double[] _input;

    /// <summary>Checks the options and does all the work that does not depend on the state.</summary>
    /// <param name="options">The model, the disturbance, the sets and the limits.</param>
    /// <exception cref="FilterConfigurationException">A setting is wrong, or a set cannot be enforced.</exception>
    public SafetyFilter(FilterOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        Options = options;
        Range = options.Range();
        _uncertainty = new Uncertainty(options.Disturbance, options.StateCovariance());
        Backup = options.Backup is null ? null : new BackupFilter(options.ToBackupProblem(_uncertainty));
        _barriers = Backup is null ? CreateBarriers(options, _uncertainty) : [];
        _prediction = new Prediction(options.Model, options.Disturbance);
        _solver = new EquilibratedSolver(_barriers, _prediction, options.Weights(), options.Infeasible.Rho);
        _input = new double[options.Model.InputCount];
    }

    /// <summary>The options that the filter was built from.</summary>
    public FilterOptions Options { get; }

    internal InputRange Range { get; }

    /// <summary>What makes each step if the options have a backup policy.</summary>
    internal BackupFilter? Backup { get; }

    /// <summary>The barriers, with their values at the last step's command. With a backup there are none.</summary>
    internal IReadOnlyList<Barrier> Barriers => _barriers;

    /// <summary>Filters one command.</summary>
    /// <param name="state">The plant's state now.</param>
    /// <param name="nominal">The command that the controller wants.</param>
    /// <param name="command">
    /// Receives a finite command within the limits, unless the status is <see cref="StepStatus.Fallback"/>.
    /// It may be the same memory as <paramref name="nominal"/>.
    /// </param>
    /// <exception cref="ArgumentException">A length does not match the model.</exception>
    public FilterResult Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command) =>
        Step(new StateEstimate(state), nominal, Range, command);

    /// <summary>Filters one command on a state that comes with a covariance or a time.</summary>
    /// <param name="estimate">The state. It may be a <see cref="KalmanFilter.Estimate"/>.</param>
    /// <param name="nominal">The command that the controller wants.</param>
    /// <param name="command">Receives the command, unless the status is <see cref="StepStatus.Fallback"/>.</param>
    /// <exception cref="ArgumentException">A length does not match the model.</exception>
    public FilterResult Step(in StateEstimate estimate, ReadOnlySpan<double> nominal, Span<double> command) =>
        Step(estimate, nominal, Range, command);

    /// <summary>Filters one command within limits that hold for this step alone. It is not for a backup.</summary>
    internal FilterResult Step(
        ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, InputRange range, Span<double> command) =>
        Step(new StateEstimate(state), nominal, range, command);

    private FilterResult Step(
        in StateEstimate estimate, ReadOnlySpan<double> nominal, InputRange range, Span<double> command)
    {
        ReadOnlySpan<double> state = estimate.State;
        Options.Model.RequireLengths(state.Length, nominal.Length);
        Options.Model.RequireLengths(state.Length, command.Length);
        RequireMatch(estimate);
        if (estimate.Doubt is { } doubt)
        {
            return FilterResult.Fallback(doubt);
        }

        bool isFinite = Dense.IsFinite(state) && Dense.IsFinite(nominal) && Dense.IsFinite(estimate.Covariance);
        if (!isFinite || !double.IsFinite(estimate.Time))
        {
            return FilterResult.Fallback(Reason.ArgumentNotFinite);
        }

        _uncertainty.Set(estimate.Covariance, estimate.CorrectionCovariance);
        if (Backup is not null)
        {
            return Backup.Step(state, estimate.Time, nominal, command);
        }

        _prediction.Time = estimate.Time;
        if (!Prepare(state))
        {
            return FilterResult.Fallback(Reason.ModelNotFinite);
        }

        range.Clamp(nominal, _input);
        if (MeetsCondition())
        {
            if (nominal.SequenceEqual(_input))
            {
                return Report(StepStatus.Unchanged, null, command);
            }

            return Report(StepStatus.Corrected, Reason.OutsideInputLimits, command);
        }

        SolverStatus status = _solver.Solve(nominal, range, _input);
        if (status != SolverStatus.Solved)
        {
            bool outOfIterations = status == SolverStatus.IterationLimit;
            return FilterResult.Fallback(outOfIterations ? Reason.IterationLimit : Reason.NumericalFailure);
        }

        if (MeetsCondition())
        {
            return Report(StepStatus.Corrected, null, command);
        }

        Reason reason = Options.Infeasible.Rho is null ? Reason.Infeasible : Reason.RelaxedByPenalty;
        return Report(StepStatus.Relaxed, reason, command);
    }

    private static Barrier[] CreateBarriers(FilterOptions options, Uncertainty uncertainty)
    {
        double[]? stateCovariance = options.StateCovariance();
        bool isEstimated = options.Measurement is not null;
        List<Barrier> barriers = [];
        foreach (SafeSet set in options.SafeSets)
        {
            SetContext context = options.ContextOf(set).ForOneStep();
            foreach (BarrierDefinition definition in set.Define(context))
            {
                barriers.Add(new Barrier(definition, context, set.Name, stateCovariance, uncertainty, isEstimated));
                Require.That(
                    barriers.Count <= Require.MaxBarriers,
                    "safe_sets",
                    $"has more than {Require.MaxBarriers} barriers");
            }
        }

        return [.. barriers];
    }

    /// <summary>A violated barrier is tighter than one that is met. Otherwise the distance in states decides.</summary>
    private static bool IsTighter(Barrier barrier, Barrier other)
    {
        if (barrier.IsMet != other.IsMet)
        {
            return !barrier.IsMet;
        }

        return barrier.Excess / barrier.Scale > other.Excess / other.Scale;
    }

    private void RequireMatch(in StateEstimate estimate)
    {
        if (!estimate.Covariance.IsEmpty && estimate.Covariance.Length != _uncertainty.State.Length)
        {
            throw new ArgumentException($"The covariance needs {_uncertainty.State.Length} values.", nameof(estimate));
        }

        if (!estimate.CorrectionCovariance.IsEmpty && Options.Measurement is null)
        {
            throw new ArgumentException("A Kalman estimate needs FilterOptions.Measurement.", nameof(estimate));
        }
    }

    private bool Prepare(ReadOnlySpan<double> state)
    {
        bool finite = _prediction.StartAt(state);
        foreach (Barrier barrier in _barriers)
        {
            finite &= barrier.Prepare(_prediction);
        }

        return finite;
    }

    /// <summary>
    /// Checks the input against the conditions themselves, and not against the solver's model of them.
    /// </summary>
    private bool MeetsCondition()
    {
        bool met = Barrier.EvaluateAll(_barriers, _prediction, _input);
        foreach (Barrier barrier in _barriers)
        {
            met &= barrier.IsMet;
        }

        return met;
    }

    private FilterResult Report(StepStatus status, Reason? reason, Span<double> command)
    {
        Barrier tightest = _barriers[0];
        double minH = double.PositiveInfinity;
        double exitProbability = 0;
        foreach (Barrier barrier in _barriers)
        {
            if (IsTighter(barrier, tightest))
            {
                tightest = barrier;
            }

            minH = Math.Min(minH, barrier.Value);
            exitProbability += barrier.ExitProbability(_prediction);
        }

        // A lookahead that is already negative makes the step relaxed, whatever the input does.
        double violation = status == StepStatus.Relaxed ? tightest.Excess : 0;
        foreach (Barrier barrier in _barriers)
        {
            if (barrier.LookaheadViolation > violation)
            {
                tightest = barrier;
                violation = barrier.LookaheadViolation;
                status = StepStatus.Relaxed;
                reason = Reason.LeavingTooFast;
            }
        }

        _input.CopyTo(command);
        return new FilterResult
        {
            Status = status,
            Cause = reason,
            Barrier = tightest.Name,
            H = tightest.Value,
            Margin = tightest.Margin(_prediction),
            Violation = violation,
            MinH = minH,
            ExitProbability = Math.Min(exitProbability, 1),
        };
    }
}
