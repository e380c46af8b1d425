using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>Σ weight · (u − nominal)²</c> subject to every barrier's condition and the input limits, by
/// sequential quadratic programming (SQP). Each iteration steps to the optimum of a <see cref="QuadraticSubproblem"/>
/// and evaluates the true conditions there. With affine conditions alone, the first iteration is exact.
/// </summary>
internal sealed class SqpSolver
{
    private const int MaxIterations = 200;
    private const int MaxStalledIterations = 4;
    private const int MaxStepHalvings = 60;

    // A step is negligible below 1e-10 of the correction.
    private const double NegligibleStepSquared = 1e-20;

    // A violation that changes by less than this fraction has reached its minimum.
    private const double NegligibleViolationChange = 1e-13;

    // A step this much longer than the point that it leads to has cancelled the point's last digits.
    private const double MaxExactStepRatio = 1000;

    private static readonly StartingPoint[] Restarts =
        [StartingPoint.Zero, StartingPoint.LowerLimits, StartingPoint.UpperLimits];

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly double[] _weights;
    private readonly double? _rho;
    private readonly ConstraintRelaxation _relaxation;
    private readonly QuadraticSubproblem _subproblem;
    private readonly double[] _point;
    private readonly double[] _step;
    private readonly double[] _previousPoint;
    private Merit _best;

    /// <param name="barriers">The conditions.</param>
    /// <param name="prediction">The next state as a function of the input.</param>
    /// <param name="weights">The cost of changing each input.</param>
    /// <param name="rho">The paper's penalty ρ, or null for the least violation.</param>
    public SqpSolver(Barrier[] barriers, Prediction prediction, double[] weights, double? rho)
    {
        _barriers = barriers;
        _prediction = prediction;
        _weights = weights;
        _rho = rho;
        _relaxation = new ConstraintRelaxation(barriers, prediction, usesPenalty: rho is not null);
        _subproblem = new QuadraticSubproblem(barriers, prediction, _relaxation, weights);
        _point = new double[weights.Length];
        _step = new double[weights.Length];
        _previousPoint = new double[weights.Length];
    }

    private enum StartingPoint
    {
        Zero,
        LowerLimits,
        UpperLimits,
    }

    /// <summary>Writes the best input found. Whether it meets the conditions is for the caller to recheck.</summary>
    /// <remarks>The barriers must have been evaluated at the nominal input, clamped to the range.</remarks>
    public SolverStatus Solve(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        _best = Merit.Worst;
        range.Clamp(nominal, _point);
        _relaxation.Reset(_point, range);
        SolverStatus status = Iterate(nominal, range, input);

        // Around an obstacle, a local search can end on the wrong side. Another starting point may do better.
        foreach (StartingPoint start in Restarts)
        {
            if (_subproblem.IsConvex || !_best.IsViolated)
            {
                break;
            }

            MoveTo(start, nominal, range);
            if (Iterate(nominal, range, input) == SolverStatus.Solved)
            {
                status = SolverStatus.Solved;
            }
        }

        if (status == SolverStatus.Solved && _best.IsViolated && _rho is null && _barriers.Length > 1)
        {
            MinimizeRemainingViolation(nominal, range, input);
        }

        return status;
    }

    private void MoveTo(StartingPoint start, ReadOnlySpan<double> nominal, InputRange range)
    {
        for (int j = 0; j < _point.Length; j++)
        {
            double value = start switch
            {
                StartingPoint.LowerLimits => range.Min[j],
                StartingPoint.UpperLimits => range.Max[j],
                _ => 0,
            };

            // An input without a limit starts one unit to that side of its nominal value.
            _point[j] = double.IsFinite(value) ? value : nominal[j] + Math.Sign(value);
        }

        range.Clamp(_point, _point);
    }

    /// <summary>
    /// Lexicographic minimax. One slack loosens every condition as far as the worst. So the barriers that force it
    /// are frozen at their violation, and the search goes on for the others. Each pass fixes a degree of freedom.
    /// </summary>
    private void MinimizeRemainingViolation(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // After restarts, the last subproblem need not be the one behind the answer, so it is solved again first.
        if (_subproblem.IsConvex && !FreezeWorstBarriers(input))
        {
            return;
        }

        int maxPasses = 2 * input.Length + 2;
        for (int pass = 0; pass < maxPasses; pass++)
        {
            input.CopyTo(_point);
            _best = Merit.Worst;
            if (Iterate(nominal, range, input) != SolverStatus.Solved || !FreezeWorstBarriers(input))
            {
                return;
            }
        }
    }

    /// <summary>Freezes the barriers that force the slack. Returns whether another pass can gain anything.</summary>
    private bool FreezeWorstBarriers(ReadOnlySpan<double> input)
    {
        if (_subproblem.Slack == 0 || !Barrier.EvaluateAll(_barriers, _prediction, input))
        {
            return false;
        }

        bool frozeAnother = false;
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_subproblem.ForcesSlack(i))
            {
                frozeAnother |= _relaxation.Freeze(i);
            }
        }

        return frozeAnother && _relaxation.HasRemainingViolation();
    }

    /// <summary>Runs SQP from the current point, and writes any input that is better than the best so far.</summary>
    private SolverStatus Iterate(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        // The paper's cost is ‖u − nominal‖² + ρδ, which is twice the subproblem's.
        _subproblem.Reset(_rho is { } rho ? rho / 2 : double.PositiveInfinity);
        _step.AsSpan().Clear();
        if (!EvaluateAtPoint())
        {
            return SolverStatus.NumericalFailure;
        }

        Merit bestOfEarlierRuns = _best;
        bool neededSlack = false;
        int stalledIterations = 0;
        SolverStatus status = SolverStatus.Solved;
        double violation = ViolationBeyond(slack: 0);
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            AcceptUnlessWorse(_best, nominal, input);
            status = _subproblem.Solve(_point, nominal, range, _step);
            if (status != SolverStatus.Solved || !TakeStep(range))
            {
                break;
            }

            double slack = _subproblem.Slack;
            neededSlack |= slack > 0;
            double previousViolation = violation;
            violation = ViolationBeyond(slack: 0);
            bool violationIsSteady =
                slack > 0 && Math.Abs(violation - previousViolation) <= NegligibleViolationChange * violation;
            bool stalled = IsStepNegligible(nominal);
            stalledIterations = stalled ? stalledIterations + 1 : 0;

            bool converged = (stalled || violationIsSteady || IsStepExact()) && ViolationBeyond(slack) == 0;
            if (converged || stalledIterations == MaxStalledIterations)
            {
                // The end of a converged run is the answer, even if rounding made an earlier point look better.
                AcceptUnlessWorse(bestOfEarlierRuns, nominal, input);
                return SolverStatus.Solved;
            }
        }

        // Short of convergence, the best point still serves if it meets the conditions or they are known to conflict.
        if (_best.Violation == 0 || neededSlack)
        {
            return SolverStatus.Solved;
        }

        return status == SolverStatus.Solved ? SolverStatus.IterationLimit : SolverStatus.NumericalFailure;
    }

    /// <summary>Takes the step, and halves it until it ends where every barrier is defined.</summary>
    private bool TakeStep(InputRange range)
    {
        _point.CopyTo(_previousPoint, 0);
        for (int halving = 0; halving < MaxStepHalvings; halving++)
        {
            for (int j = 0; j < _point.Length; j++)
            {
                double step = halving == 0 ? _step[j] : _step[j] / 2;
                _point[j] = range.Clamp(j, _previousPoint[j] + step);
                _step[j] = _point[j] - _previousPoint[j];
            }

            if (EvaluateAtPoint())
            {
                return true;
            }
        }

        return false;
    }

    private bool EvaluateAtPoint()
    {
        if (!Barrier.EvaluateAll(_barriers, _prediction, _point))
        {
            return false;
        }

        _subproblem.Advance(_step);
        return true;
    }

    /// <summary>The largest violation beyond what a slack allows, or zero if there is none but rounding.</summary>
    private double ViolationBeyond(double slack)
    {
        double largest = 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            double slackWeight = _relaxation.SlackWeight(i);
            double excess = _barriers[i].Excess - _relaxation.AllowedViolation(i) - slack * slackWeight;

            // Half the tolerance, so that what passes here is sure to pass the recheck.
            if (excess > _barriers[i].Tolerance / 2)
            {
                largest = Math.Max(largest, excess / slackWeight);
            }
        }

        return largest;
    }

    /// <summary>Without curvature one step is exact, unless it came from so far that digits cancelled.</summary>
    private bool IsStepExact() =>
        !_subproblem.DependsOnCurvature
        && Dense.SumOfMagnitudes(_step) <= MaxExactStepRatio * Dense.SumOfMagnitudes(_point);

    /// <summary>Whether the last step was negligible beside the correction, or lost in the state's rounding.</summary>
    private bool IsStepNegligible(ReadOnlySpan<double> nominal)
    {
        double stepSquared = 0;
        double pointSquared = 0;
        for (int j = 0; j < _point.Length; j++)
        {
            stepSquared += _weights[j] * _step[j] * _step[j];
            pointSquared += _weights[j] * _point[j] * _point[j];
        }

        return stepSquared <= NegligibleStepSquared * Math.Min(Cost(nominal), pointSquared)
            || _prediction.IsLostInRounding(_step);
    }

    private double Cost(ReadOnlySpan<double> nominal)
    {
        double sum = 0;
        for (int j = 0; j < _point.Length; j++)
        {
            double change = _point[j] - nominal[j];
            sum += _weights[j] * change * change;
        }

        return sum;
    }

    /// <summary>Makes the current point the answer unless it is worse than <paramref name="other"/>.</summary>
    private void AcceptUnlessWorse(Merit other, ReadOnlySpan<double> nominal, Span<double> input)
    {
        var merit = new Merit(ViolationBeyond(slack: 0), Cost(nominal));
        if (!merit.IsWorseThan(other, _rho))
        {
            _best = merit;
            _point.CopyTo(input);
        }
    }

    /// <summary>How good an input is: its largest violation, and its weighted squared distance from nominal.</summary>
    private readonly record struct Merit(double Violation, double Cost)
    {
        public static Merit Worst => new(double.PositiveInfinity, double.PositiveInfinity);

        public bool IsViolated => Violation > 0;

        public bool IsWorseThan(Merit other, double? penalty)
        {
            if (penalty is { } rho)
            {
                return Cost + rho * Violation > other.Cost + rho * other.Violation;
            }

            return Violation == other.Violation ? Cost > other.Cost : Violation > other.Violation;
        }
    }
}
