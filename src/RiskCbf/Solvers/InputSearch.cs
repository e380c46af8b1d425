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

    private readonly Barrier[] barriers;
    private readonly Prediction prediction;
    private readonly double[] weights;
    private readonly double? penalty;
    private readonly Cuts?[] cuts;
    private readonly int[] firstRows;
    private readonly double[] multipliers;
    private readonly SlackSolver solver;
    private readonly Metric metric;
    private readonly Concessions concessions;
    private readonly double[] point;
    private readonly double[] step;
    private readonly double[] row;
    private readonly double[] target;
    private readonly double[] curvature;
    private double price;
    private bool steered;
    private (double Violation, double Distance) best;

    /// <param name="barriers">The conditions.</param>
    /// <param name="prediction">The next state as a function of the input.</param>
    /// <param name="weights">The cost of changing each input.</param>
    /// <param name="penalty">The paper's ρ, or null for the least violation.</param>
    public InputSearch(Barrier[] barriers, Prediction prediction, double[] weights, double? penalty)
    {
        int m = weights.Length;
        (this.barriers, this.prediction, this.weights, this.penalty) = (barriers, prediction, weights, penalty);
        cuts = [.. barriers.Select(barrier => barrier.Condition.Shape == Shape.Flat ? null : new Cuts(m))];
        firstRows = new int[barriers.Length];
        multipliers = new double[barriers.Length];
        solver = new SlackSolver(m, 2 * m + cuts.Sum(each => each is null ? 1 : Cuts.CapacityFor(m)));
        metric = new Metric(weights);
        concessions = new Concessions(barriers, prediction, penalty is not null);
        (point, step, row, target) = (new double[m], new double[m], new double[m], new double[m]);
        curvature = new double[m * m];
        IsConvex = barriers.All(barrier => barrier.Condition.Shape != Shape.General);
    }

    private bool IsConvex { get; }

    /// <summary>
    /// With one input, convex conditions leave an interval. Until they conflict, the cuts alone are Newton's method
    /// for its nearer end, from outside: curvature changes no step, and the first point that passes is the answer.
    /// </summary>
    private bool NeedsNoCurvature => point.Length == 1 && IsConvex && double.IsInfinity(price);

    /// <summary>Writes the best input found. Whether it meets the conditions is for the caller to recheck.</summary>
    /// <remarks>The barriers must have been evaluated at the nominal input, clamped to the range.</remarks>
    public SolverStatus Solve(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        best = (double.PositiveInfinity, double.PositiveInfinity);
        range.Clamp(nominal, point);
        concessions.Begin(point, range);
        SolverStatus status = Descend(nominal, range, input);

        // Around an obstacle a search can end on the wrong side. No input, and each end of the range, may do better.
        for (int start = 0; start < 3 && !IsConvex && best.Violation > 0; start++)
        {
            for (int j = 0; j < point.Length; j++)
            {
                double end = start == 1 ? range.Min[j] : range.Max[j];
                point[j] = start == 0 ? 0 : double.IsFinite(end) ? end : nominal[j] + Math.Sign(end);
            }

            range.Clamp(point, point);
            status = Descend(nominal, range, input) == SolverStatus.Solved ? SolverStatus.Solved : status;
        }

        if (status == SolverStatus.Solved && best.Violation > 0 && penalty is null && barriers.Length > 1)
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
            input.CopyTo(point);
            best = (double.PositiveInfinity, double.PositiveInfinity);
            again = Descend(nominal, range, input) == SolverStatus.Solved && SettleTheBlamed(input);
        }
    }

    /// <summary>Returns whether there is more to gain.</summary>
    private bool SettleTheBlamed(ReadOnlySpan<double> input)
    {
        if (solver.Slack == 0 || !Barrier.EvaluateAll(barriers, prediction, input))
        {
            return false;
        }

        double noise = 1e-6 * solver.Blame(0, solver.Count);
        bool news = false;
        for (int i = 0; i < barriers.Length; i++)
        {
            int end = i + 1 < barriers.Length ? firstRows[i + 1] : solver.Count;
            news |= solver.Blame(firstRows[i], end - firstRows[i]) > noise && concessions.Settle(i);
        }

        return news && concessions.IsAnyOtherMissed();
    }

    private SolverStatus Descend(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // The paper's cost is ‖u − nominal‖² + ρδ, which is twice the solver's.
        price = penalty / 2 ?? double.PositiveInfinity;
        multipliers.AsSpan().Clear();
        step.AsSpan().Clear();
        foreach (Cuts? each in cuts)
        {
            each?.Clear();
        }

        if (!Evaluate())
        {
            return SolverStatus.NumericalFailure;
        }

        var before = best;
        bool conflicted = false;
        SolverStatus status = SolverStatus.Solved;
        double violation = Violation(0);
        for (int round = 0, stalls = 0; round < MaxRounds; round++)
        {
            Keep(nominal, input, best);
            status = SolveRound(nominal, range);
            if (status != SolverStatus.Solved || !Move(range))
            {
                break;
            }

            double previous = violation, slack = solver.Slack;
            violation = Violation(0);
            conflicted |= slack > 0;
            bool still = IsStill(nominal), levelled = slack > 0 && Math.Abs(violation - previous) <= 1e-13 * violation;
            stalls = still ? stalls + 1 : 0;

            // Without curvature one round is exact, unless it came from so far that the answer's digits cancelled.
            bool exact = !steered && RowScanner.Size(step) <= 1000 * RowScanner.Size(point);
            if (stalls == 4 || (Violation(slack) == 0 && (exact || still || levelled)))
            {
                // The end of a converged search is the answer, even if rounding made an earlier point look better.
                Keep(nominal, input, before);
                return SolverStatus.Solved;
            }
        }

        // Short of convergence, the best point still serves if it meets the conditions or they are known to conflict.
        return best.Violation == 0 || conflicted ? SolverStatus.Solved
            : status == SolverStatus.Solved ? SolverStatus.IterationLimit
            : SolverStatus.NumericalFailure;
    }

    /// <summary>Writes the step to the optimum of the model about the current point.</summary>
    private SolverStatus SolveRound(ReadOnlySpan<double> nominal, InputRange range)
    {
        ChooseMetric();
        solver.Clear();
        for (int j = 0; j < point.Length; j++)
        {
            AddLimit(j, 1, range.Max[j] - point[j]);
            AddLimit(j, -1, point[j] - range.Min[j]);
            target[j] = weights[j] * (nominal[j] - point[j]);
        }

        for (int i = 0; i < barriers.Length; i++)
        {
            AddCondition(i);
        }

        metric.ToRow(target);
        SolverStatus status = solver.Solve(target, price, step);
        if (status == SolverStatus.Solved && solver.Slack > 0 && double.IsInfinity(price)
            && GreatestCurvature() is > 0 and var greatest)
        {
            price = Dominance / greatest;
            status = solver.Solve(target, price, step);
        }

        metric.ToStep(step);
        for (int i = 0; i < barriers.Length; i++)
        {
            if (cuts[i] is { } each)
            {
                solver.Multipliers.Slice(firstRows[i], each.Count).CopyTo(each.Multipliers);
                multipliers[i] = RowScanner.Size(each.Multipliers);
                steered |= (multipliers[i] > 0 && !NeedsNoCurvature) || solver.Slack > 0;
            }
        }

        return status;
    }

    private void AddLimit(int j, double sign, double room)
    {
        if (double.IsFinite(room))
        {
            row.AsSpan().Clear();
            row[j] = sign;
            AddRow(room, 0);
        }
    }

    private void AddCondition(int i)
    {
        double allowance = concessions.Allowance(i), share = concessions.Share(i);
        firstRows[i] = solver.Count;
        if (cuts[i] is { } each)
        {
            for (int cut = 0; cut < each.Count; cut++)
            {
                each.Gradient(cut).CopyTo(row);
                AddRow(allowance - each.Value(cut), share);
            }
        }
        else if (double.IsFinite(allowance))
        {
            prediction.ToInputGradient(barriers[i].Gradient, row);
            AddRow(allowance - barriers[i].Excess, share);
        }
    }

    private void AddRow(double bound, double share)
    {
        metric.ToRow(row);
        solver.Add(row, bound, share);
    }

    private void ChooseMetric()
    {
        metric.Reset();
        steered = !NeedsNoCurvature && !Dense.IsZero(multipliers);
        if (steered && !TryCurvature(convexOnly: false))
        {
            TryCurvature(convexOnly: true);
        }
    }

    private bool TryCurvature(bool convexOnly)
    {
        curvature.AsSpan().Clear();
        for (int i = 0; i < barriers.Length; i++)
        {
            if (multipliers[i] > 0 && (!convexOnly || barriers[i].Condition.Shape == Shape.Convex))
            {
                prediction.AddInputHessian(curvature, multipliers[i], barriers[i].Condition.Hessian());
            }
        }

        return metric.TrySet(curvature);
    }

    private double GreatestCurvature()
    {
        double greatest = 0;
        for (int i = 0; i < barriers.Length; i++)
        {
            if (cuts[i] is not null)
            {
                curvature.AsSpan().Clear();
                prediction.AddInputHessian(curvature, 1 / barriers[i].Scale, barriers[i].Condition.Hessian());
                for (int j = 0; j < weights.Length; j++)
                {
                    greatest = Math.Max(greatest, Math.Abs(curvature[j * weights.Length + j]) / weights[j]);
                }
            }
        }

        return greatest;
    }

    /// <summary>Takes the step, or as much of it as stays where every barrier is defined.</summary>
    private bool Move(InputRange range)
    {
        point.CopyTo(target, 0);
        for (int halving = 0; halving < 60; halving++)
        {
            for (int j = 0; j < point.Length; j++)
            {
                point[j] = range.Clamp(j, target[j] + (halving == 0 ? step[j] : step[j] / 2));
                step[j] = point[j] - target[j];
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
        if (!Barrier.EvaluateAll(barriers, prediction, point))
        {
            return false;
        }

        for (int i = 0; i < barriers.Length; i++)
        {
            if (cuts[i] is { } each)
            {
                prediction.ToInputGradient(barriers[i].Gradient, row);
                each.Advance(step, barriers[i].Excess, row, barriers[i].Tolerance / 100);
            }
        }

        return true;
    }

    /// <summary>The greatest violation beyond what a slack allows, or zero if there is none but rounding.</summary>
    private double Violation(double slack)
    {
        double greatest = 0;
        for (int i = 0; i < barriers.Length; i++)
        {
            double share = concessions.Share(i), excess = barriers[i].Excess - concessions.Allowance(i) - slack * share;
            if (excess > barriers[i].Tolerance / 2)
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
        for (int j = 0; j < point.Length; j++)
        {
            moved += weights[j] * step[j] * step[j];
            size += weights[j] * point[j] * point[j];
        }

        return moved <= 1e-20 * Math.Min(Distance(nominal), size) || prediction.IsLostInRounding(step);
    }

    private double Distance(ReadOnlySpan<double> nominal)
    {
        double sum = 0;
        for (int j = 0; j < point.Length; j++)
        {
            sum += weights[j] * (point[j] - nominal[j]) * (point[j] - nominal[j]);
        }

        return sum;
    }

    /// <summary>Makes the current point the answer unless it is worse than <paramref name="rival"/>.</summary>
    private void Keep(ReadOnlySpan<double> nominal, Span<double> input, (double Violation, double Distance) rival)
    {
        double violation = Violation(0), distance = Distance(nominal);
        bool worse = penalty is { } rho
            ? distance + rho * violation > rival.Distance + rho * rival.Violation
            : violation > rival.Violation || (violation == rival.Violation && distance > rival.Distance);
        if (!worse)
        {
            best = (violation, distance);
            point.CopyTo(input);
        }
    }
}
