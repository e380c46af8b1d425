using RiskCbf.Barriers;

namespace RiskCbf.Solvers;

/// <summary>
/// Solves the problem of <see cref="SqpSolver"/>, with column equilibration where the inputs' units defeat it. If one
/// input is 1e12 times dearer than another for the same effect, conditions that cross look parallel, and a feasible
/// problem looks infeasible. Feasibility does not depend on the weights, so the search is repeated with weights that
/// are nearer to the inputs' effects. The answer is then safe, and the nearest only under those weights.
/// </summary>
internal sealed class EquilibratedSolver
{
    // Up to this ratio between the costs of the same effect, a second search would find nothing new.
    private const double WellScaledRatio = 1e4;

    // Another answer must violate the conditions by less than this fraction of the last one's violation.
    private const double ClearImprovement = 0.999;

    // An answer's rounding may be this fraction of the violation that it was to remove.
    private const double MaxRounding = 1e-3;

    // The powers to which the costs are raised. The first keeps their order, and the last makes them equal.
    private static readonly double[] Exponents = [0.5, 0];

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly SqpSolver _solver;
    private readonly bool _usesPenalty;
    private readonly double[] _givenWeights;
    private readonly double[] _weightsInUse;
    private readonly double[] _candidate;

    /// <inheritdoc cref="SqpSolver(Barrier[], Prediction, double[], double?)"/>
    public EquilibratedSolver(Barrier[] barriers, Prediction prediction, double[] weights, double? rho)
    {
        _barriers = barriers;
        _prediction = prediction;
        _usesPenalty = rho is not null;
        _givenWeights = weights;
        _weightsInUse = [.. weights];
        _candidate = new double[weights.Length];
        _solver = new SqpSolver(barriers, prediction, _weightsInUse, rho);
    }

    /// <inheritdoc cref="SqpSolver.Solve"/>
    public SolverStatus Solve(ReadOnlySpan<double> nominal, InputRange range, Span<double> input)
    {
        SolverStatus status = _solver.Solve(nominal, range, input);

        // Under the penalty, the weights are part of what the user asked for.
        if (_usesPenalty || input.Length == 1)
        {
            return status;
        }

        double violation = status == SolverStatus.Solved ? Violation(input) : double.PositiveInfinity;
        if (violation == 0 || IsWellScaled())
        {
            return status;
        }

        foreach (double exponent in Exponents)
        {
            double newViolation = SolveEquilibrated(exponent, nominal, range);
            if (newViolation < ClearImprovement * violation)
            {
                _candidate.CopyTo(input);
                violation = newViolation;
                status = SolverStatus.Solved;
            }

            if (violation == 0)
            {
                break;
            }
        }

        _givenWeights.CopyTo(_weightsInUse, 0);
        return status;
    }

    /// <summary>Writes a candidate and returns its violation, which is infinite if there is none.</summary>
    private double SolveEquilibrated(double exponent, ReadOnlySpan<double> nominal, InputRange range)
    {
        for (int j = 0; j < _weightsInUse.Length; j++)
        {
            double cost = CostOfEffect(j);
            _weightsInUse[j] = _givenWeights[j] * (double.IsNormal(cost) ? Math.Pow(cost, exponent - 1) : 1);
        }

        range.Clamp(nominal, _candidate);
        double atNominal = Violation(_candidate);
        if (_solver.Solve(nominal, range, _candidate) != SolverStatus.Solved)
        {
            return double.PositiveInfinity;
        }

        // Far enough away, rounding hides any violation. Such a point is no answer.
        double violation = Violation(_candidate);
        foreach (Barrier barrier in _barriers)
        {
            if (barrier.Tolerance / barrier.Scale > MaxRounding * atNominal)
            {
                return double.PositiveInfinity;
            }
        }

        return violation;
    }

    /// <summary>The cost of moving the next state by one unit with this input. Infinite if it cannot.</summary>
    private double CostOfEffect(int input)
    {
        double gain = _prediction.GainNorm(input);
        return _givenWeights[input] / (gain * gain);
    }

    private bool IsWellScaled()
    {
        double cheapest = double.PositiveInfinity;
        double dearest = 0;
        for (int j = 0; j < _givenWeights.Length; j++)
        {
            double cost = CostOfEffect(j);
            if (double.IsNormal(cost))
            {
                cheapest = Math.Min(cheapest, cost);
                dearest = Math.Max(dearest, cost);
            }
        }

        return dearest <= WellScaledRatio * cheapest;
    }

    /// <summary>The largest violation as a distance between states, or zero if every condition is met.</summary>
    private double Violation(ReadOnlySpan<double> input)
    {
        if (!Barrier.EvaluateAll(_barriers, _prediction, input))
        {
            return double.PositiveInfinity;
        }

        double largest = 0;
        foreach (Barrier barrier in _barriers)
        {
            if (!barrier.IsMet)
            {
                largest = Math.Max(largest, barrier.Excess / barrier.Scale);
            }
        }

        return largest;
    }
}
