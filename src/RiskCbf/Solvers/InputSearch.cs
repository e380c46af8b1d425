using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Finds the input nearest to the nominal one that meets every barrier's condition, within the input limits.
/// </summary>
/// <remarks>
/// This is sequential quadratic programming: each round steps to the optimum of a <see cref="LocalModel"/>, and
/// evaluates the true conditions there. With flat conditions alone, the first round is exact.
/// </remarks>
internal sealed class InputSearch
{
    private const int MaxRounds = 200;

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly double[] _weights;
    private readonly double? _penalty;
    private readonly Concessions _concessions;
    private readonly LocalModel _model;
    private readonly double[] _point;
    private readonly double[] _step;
    private readonly double[] _origin;
    private (double Violation, double Distance) _best;

    /// <param name="barriers">The conditions.</param>
    /// <param name="prediction">The next state as a function of the input.</param>
    /// <param name="weights">The cost of changing each input.</param>
    /// <param name="penalty">The paper's ρ, or null for the least violation.</param>
    public InputSearch(Barrier[] barriers, Prediction prediction, double[] weights, double? penalty)
    {
        int m = weights.Length;
        (_barriers, _prediction, _weights, _penalty) = (barriers, prediction, weights, penalty);
        _concessions = new Concessions(barriers, prediction, penalty is not null);
        _model = new LocalModel(barriers, prediction, _concessions, weights);
        (_point, _step, _origin) = (new double[m], new double[m], new double[m]);
    }

    /// <summary>Writes the best input found. Whether it meets the conditions is for the caller to recheck.</summary>
    /// <remarks>The barriers must have been evaluated at the nominal input, clamped to the range.</remarks>
    public SolverStatus Solve(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        _best = (double.PositiveInfinity, double.PositiveInfinity);
        range.Clamp(nominal, _point);
        _concessions.Begin(_point, range);
        SolverStatus status = Descend(nominal, range, input);

        // Around an obstacle a search can end on the wrong side. No input, and each end of the range, may do better.
        for (int start = 0; start < 3 && !_model.IsConvex && _best.Violation > 0; start++)
        {
            for (int j = 0; j < _point.Length; j++)
            {
                double end = start == 1 ? range.Min[j] : range.Max[j];
                _point[j] = start == 0 ? 0 : double.IsFinite(end) ? end : nominal[j] + Math.Sign(end);
            }

            range.Clamp(_point, _point);
            status = Descend(nominal, range, input) == SolverStatus.Solved ? SolverStatus.Solved : status;
        }

        if (status == SolverStatus.Solved && _best.Violation > 0 && _penalty is null && _barriers.Length > 1)
        {
            SaveTheRest(nominal, range, input);
        }

        return status;
    }

    /// <summary>
    /// One slack loosens every condition as far as the worst. So the barriers that are to blame for it are settled at
    /// what they have, and the search goes on for the others. Each turn takes away one of the input's freedoms.
    /// </summary>
    private void SaveTheRest(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // After several starts, the solver's last problem need not be the one behind the answer.
        bool again = !_model.IsConvex || SettleTheBlamed(input);
        for (int turn = 0; again && turn < 2 * input.Length + 2; turn++)
        {
            input.CopyTo(_point);
            _best = (double.PositiveInfinity, double.PositiveInfinity);
            again = Descend(nominal, range, input) == SolverStatus.Solved && SettleTheBlamed(input);
        }
    }

    /// <summary>Returns whether there is more to gain.</summary>
    private bool SettleTheBlamed(ReadOnlySpan<double> input)
    {
        if (_model.Slack == 0 || !Barrier.EvaluateAll(_barriers, _prediction, input))
        {
            return false;
        }

        bool news = false;
        for (int i = 0; i < _barriers.Length; i++)
        {
            news |= _model.IsToBlame(i) && _concessions.Settle(i);
        }

        return news && _concessions.IsAnyOtherMissed();
    }

    private SolverStatus Descend(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // The paper's cost is ‖u − nominal‖² + ρδ, which is twice the solver's.
        _model.Begin(_penalty / 2 ?? double.PositiveInfinity);
        _step.AsSpan().Clear();
        if (!Evaluate())
        {
            return SolverStatus.NumericalFailure;
        }

        var before = _best;
        bool conflicted = false;
        SolverStatus status = SolverStatus.Solved;
        double violation = Violation(0);
        for (int round = 0, stalls = 0; round < MaxRounds; round++)
        {
            Keep(nominal, input, _best);
            status = _model.Solve(_point, nominal, range, _step);
            if (status != SolverStatus.Solved || !Move(range))
            {
                break;
            }

            double previous = violation, slack = _model.Slack;
            violation = Violation(0);
            conflicted |= slack > 0;
            bool still = IsStill(nominal), levelled = slack > 0 && Math.Abs(violation - previous) <= 1e-13 * violation;
            stalls = still ? stalls + 1 : 0;

            // Without curvature one round is exact, unless it came from so far that the answer's digits cancelled.
            bool exact = !_model.IsSteered && Dense.SumOfMagnitudes(_step) <= 1000 * Dense.SumOfMagnitudes(_point);
            if (stalls == 4 || (Violation(slack) == 0 && (exact || still || levelled)))
            {
                // The end of a converged search is the answer, even if rounding made an earlier point look better.
                Keep(nominal, input, before);
                return SolverStatus.Solved;
            }
        }

        // Short of convergence, the best point still serves if it meets the conditions or they are known to conflict.
        return _best.Violation == 0 || conflicted ? SolverStatus.Solved
            : status == SolverStatus.Solved ? SolverStatus.IterationLimit
            : SolverStatus.NumericalFailure;
    }

    /// <summary>Takes the step, or as much of it as stays where every barrier is defined.</summary>
    private bool Move(InputRange range)
    {
        _point.CopyTo(_origin, 0);
        for (int halving = 0; halving < 60; halving++)
        {
            for (int j = 0; j < _point.Length; j++)
            {
                _point[j] = range.Clamp(j, _origin[j] + (halving == 0 ? _step[j] : _step[j] / 2));
                _step[j] = _point[j] - _origin[j];
            }

            if (Evaluate())
            {
                return true;
            }
        }

        return false;
    }

    private bool Evaluate()
    {
        if (!Barrier.EvaluateAll(_barriers, _prediction, _point))
        {
            return false;
        }

        _model.Advance(_step);
        return true;
    }

    /// <summary>The greatest violation beyond what a slack allows, or zero if there is none but rounding.</summary>
    private double Violation(double slack)
    {
        double greatest = 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            double share = _concessions.Share(i),
                excess = _barriers[i].Excess - _concessions.Allowance(i) - slack * share;
            if (excess > _barriers[i].Tolerance / 2)
            {
                greatest = Math.Max(greatest, excess / share);
            }
        }

        return greatest;
    }

    /// <summary>Whether the last step was negligible beside the correction, or lost in the state's rounding.</summary>
    private bool IsStill(ReadOnlySpan<double> nominal)
    {
        double moved = 0, size = 0;
        for (int j = 0; j < _point.Length; j++)
        {
            moved += _weights[j] * _step[j] * _step[j];
            size += _weights[j] * _point[j] * _point[j];
        }

        return moved <= 1e-20 * Math.Min(Distance(nominal), size) || _prediction.IsLostInRounding(_step);
    }

    private double Distance(ReadOnlySpan<double> nominal)
    {
        double sum = 0;
        for (int j = 0; j < _point.Length; j++)
        {
            sum += _weights[j] * (_point[j] - nominal[j]) * (_point[j] - nominal[j]);
        }

        return sum;
    }

    /// <summary>Makes the current point the answer unless it is worse than <paramref name="rival"/>.</summary>
    private void Keep(ReadOnlySpan<double> nominal, Span<double> input, (double Violation, double Distance) rival)
    {
        double violation = Violation(0), distance = Distance(nominal);
        bool worse = _penalty is { } rho
            ? distance + rho * violation > rival.Distance + rho * rival.Violation
            : violation > rival.Violation || (violation == rival.Violation && distance > rival.Distance);
        if (!worse)
        {
            _best = (violation, distance);
            _point.CopyTo(input);
        }
    }
}
