using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Finds the input nearest to the nominal one that meets every barrier's condition, within the input limits.
/// </summary>
/// <remarks>
/// This is sequential quadratic programming that remembers its tangent planes. Each round solves a nearest-point
/// problem over the flat conditions and the <see cref="Cuts"/> of the curved ones, in a metric that holds their
/// curvature. The curvature makes it converge like Newton's method, and the cuts keep it from circling. With flat
/// conditions alone, the first round is exact.
/// </remarks>
internal sealed class InputSearch
{
    private const int MaxRounds = 200;

    // Where curved conditions cannot be met, violation is priced so that their curvature outweighs the distance to
    // the nominal input by this much. The answer is then the least violation to about ten digits.
    private const double Dominance = 1e10;

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly double[] _weights;
    private readonly double? _penalty;
    private readonly Cuts?[] _cuts;
    private readonly int[] _firstRows;
    private readonly double[] _multipliers;
    private readonly SlackSolver _solver;
    private readonly Metric _metric;
    private readonly Concessions _concessions;
    private readonly double[] _point;
    private readonly double[] _step;
    private readonly double[] _row;
    private readonly double[] _target;
    private readonly double[] _curvature;
    private double _price;
    private bool _steered;
    private (double Violation, double Distance) _best;

    /// <param name="barriers">The conditions.</param>
    /// <param name="prediction">The next state as a function of the input.</param>
    /// <param name="weights">The cost of changing each input.</param>
    /// <param name="penalty">The paper's ρ, or null for the least violation.</param>
    public InputSearch(Barrier[] barriers, Prediction prediction, double[] weights, double? penalty)
    {
        int m = weights.Length;
        (_barriers, _prediction, _weights, _penalty) = (barriers, prediction, weights, penalty);
        _cuts = [.. barriers.Select(barrier => barrier.Condition.Shape == Shape.Flat ? null : new Cuts(m))];
        _firstRows = new int[barriers.Length];
        _multipliers = new double[barriers.Length];
        _solver = new SlackSolver(m, 2 * m + _cuts.Sum(each => each is null ? 1 : Cuts.CapacityFor(m)));
        _metric = new Metric(weights);
        _concessions = new Concessions(barriers, prediction, penalty is not null);
        (_point, _step, _row, _target) = (new double[m], new double[m], new double[m], new double[m]);
        _curvature = new double[m * m];
        IsConvex = barriers.All(barrier => barrier.Condition.Shape != Shape.General);
    }

    private bool IsConvex { get; }

    /// <summary>
    /// With one input, convex conditions leave an interval. Until they conflict, the cuts alone are Newton's method
    /// for its nearer end, from outside: curvature changes no step, and the first point that passes is the answer.
    /// </summary>
    private bool NeedsNoCurvature => _point.Length == 1 && IsConvex && double.IsInfinity(_price);

    /// <summary>Writes the best input found. Whether it meets the conditions is for the caller to recheck.</summary>
    /// <remarks>The barriers must have been evaluated at the nominal input, clamped to the range.</remarks>
    public SolverStatus Solve(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        _best = (double.PositiveInfinity, double.PositiveInfinity);
        range.Clamp(nominal, _point);
        _concessions.Begin(_point, range);
        SolverStatus status = Descend(nominal, range, input);

        // Around an obstacle a search can end on the wrong side. No input, and each end of the range, may do better.
        for (int start = 0; start < 3 && !IsConvex && _best.Violation > 0; start++)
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
        bool again = !IsConvex || SettleTheBlamed(input);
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
        if (_solver.Slack == 0 || !Barrier.EvaluateAll(_barriers, _prediction, input))
        {
            return false;
        }

        double noise = 1e-6 * _solver.Blame(0, _solver.Count);
        bool news = false;
        for (int i = 0; i < _barriers.Length; i++)
        {
            int end = i + 1 < _barriers.Length ? _firstRows[i + 1] : _solver.Count;
            news |= _solver.Blame(_firstRows[i], end - _firstRows[i]) > noise && _concessions.Settle(i);
        }

        return news && _concessions.IsAnyOtherMissed();
    }

    private SolverStatus Descend(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // The paper's cost is ‖u − nominal‖² + ρδ, which is twice the solver's.
        _price = _penalty / 2 ?? double.PositiveInfinity;
        _multipliers.AsSpan().Clear();
        _step.AsSpan().Clear();
        foreach (Cuts? each in _cuts)
        {
            each?.Clear();
        }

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
            status = SolveRound(nominal, range);
            if (status != SolverStatus.Solved || !Move(range))
            {
                break;
            }

            double previous = violation, slack = _solver.Slack;
            violation = Violation(0);
            conflicted |= slack > 0;
            bool still = IsStill(nominal), levelled = slack > 0 && Math.Abs(violation - previous) <= 1e-13 * violation;
            stalls = still ? stalls + 1 : 0;

            // Without curvature one round is exact, unless it came from so far that the answer's digits cancelled.
            bool exact = !_steered && RowScanner.Size(_step) <= 1000 * RowScanner.Size(_point);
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

    /// <summary>Writes the step to the optimum of the model about the current point.</summary>
    private SolverStatus SolveRound(ReadOnlySpan<double> nominal, InputRange range)
    {
        ChooseMetric();
        _solver.Clear();
        for (int j = 0; j < _point.Length; j++)
        {
            AddLimit(j, 1, range.Max[j] - _point[j]);
            AddLimit(j, -1, _point[j] - range.Min[j]);
            _target[j] = _weights[j] * (nominal[j] - _point[j]);
        }

        for (int i = 0; i < _barriers.Length; i++)
        {
            AddCondition(i);
        }

        _metric.ToRow(_target);
        SolverStatus status = _solver.Solve(_target, _price, _step);
        if (status == SolverStatus.Solved && _solver.Slack > 0 && double.IsInfinity(_price)
            && GreatestCurvature() is > 0 and var greatest)
        {
            _price = Dominance / greatest;
            status = _solver.Solve(_target, _price, _step);
        }

        _metric.ToStep(_step);
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_cuts[i] is { } each)
            {
                _solver.Multipliers.Slice(_firstRows[i], each.Count).CopyTo(each.Multipliers);
                _multipliers[i] = RowScanner.Size(each.Multipliers);
                _steered |= (_multipliers[i] > 0 && !NeedsNoCurvature) || _solver.Slack > 0;
            }
        }

        return status;
    }

    private void AddLimit(int j, double sign, double room)
    {
        if (double.IsFinite(room))
        {
            _row.AsSpan().Clear();
            _row[j] = sign;
            AddRow(room, 0);
        }
    }

    private void AddCondition(int i)
    {
        double allowance = _concessions.Allowance(i), share = _concessions.Share(i);
        _firstRows[i] = _solver.Count;
        if (_cuts[i] is { } each)
        {
            for (int cut = 0; cut < each.Count; cut++)
            {
                each.Gradient(cut).CopyTo(_row);
                AddRow(allowance - each.Value(cut), share);
            }
        }
        else if (double.IsFinite(allowance))
        {
            _prediction.ToInputGradient(_barriers[i].Gradient, _row);
            AddRow(allowance - _barriers[i].Excess, share);
        }
    }

    private void AddRow(double bound, double share)
    {
        _metric.ToRow(_row);
        _solver.Add(_row, bound, share);
    }

    private void ChooseMetric()
    {
        _metric.Reset();
        _steered = !NeedsNoCurvature && !Dense.IsZero(_multipliers);
        if (_steered && !TryCurvature(convexOnly: false))
        {
            TryCurvature(convexOnly: true);
        }
    }

    private bool TryCurvature(bool convexOnly)
    {
        _curvature.AsSpan().Clear();
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_multipliers[i] > 0 && (!convexOnly || _barriers[i].Condition.Shape == Shape.Convex))
            {
                _prediction.AddInputHessian(_curvature, _multipliers[i], _barriers[i].Condition.Hessian());
            }
        }

        return _metric.TrySet(_curvature);
    }

    private double GreatestCurvature()
    {
        double greatest = 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_cuts[i] is not null)
            {
                _curvature.AsSpan().Clear();
                _prediction.AddInputHessian(_curvature, 1 / _barriers[i].Scale, _barriers[i].Condition.Hessian());
                for (int j = 0; j < _weights.Length; j++)
                {
                    greatest = Math.Max(greatest, Math.Abs(_curvature[j * _weights.Length + j]) / _weights[j]);
                }
            }
        }

        return greatest;
    }

    /// <summary>Takes the step, or as much of it as stays where every barrier is defined.</summary>
    private bool Move(InputRange range)
    {
        _point.CopyTo(_target, 0);
        for (int halving = 0; halving < 60; halving++)
        {
            for (int j = 0; j < _point.Length; j++)
            {
                _point[j] = range.Clamp(j, _target[j] + (halving == 0 ? _step[j] : _step[j] / 2));
                _step[j] = _point[j] - _target[j];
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

        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_cuts[i] is { } each)
            {
                _prediction.ToInputGradient(_barriers[i].Gradient, _row);
                each.Advance(_step, _barriers[i].Excess, _row, _barriers[i].Tolerance / 100);
            }
        }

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
