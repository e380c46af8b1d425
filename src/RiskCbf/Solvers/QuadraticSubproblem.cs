using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// The quadratic program of one iteration of <see cref="SqpSolver"/>, in the step d from the current input u:
/// <code>
/// minimise    ½ (u + d − nominal)'W(u + d − nominal) + ½ d'(Σ λᵢ∇²cᵢ)d + penalty · t
/// subject to  the input limits, the affine conditions, and the cutting planes of the curved conditions cᵢ,
/// </code>
/// with each condition relaxed by the slack t. The Hessian of the Lagrangian makes the iterations converge like
/// Newton's method, and the cutting planes keep them from cycling.
/// </summary>
internal sealed class QuadraticSubproblem
{
    // Where curved conditions cannot be met, the penalty is set so that their curvature outweighs the distance to
    // the nominal input by this much. The answer is then the least violation to about ten digits.
    private const double CurvatureDominance = 1e10;

    // A barrier that contributes less than this fraction to the slack does so only through rounding.
    private const double NegligibleContribution = 1e-6;

    // A cutting plane may lie above its function by the condition's tolerance divided by this.
    private const double PlaneToleranceDivisor = 100;

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly ConstraintRelaxation _relaxation;
    private readonly double[] _weights;
    private readonly SlackSolver _solver;
    private readonly CholeskyFactor _hessianFactor;

    // One for each barrier. An affine condition has no cutting planes, and its multiplier is left at zero.
    private readonly CuttingPlanes?[] _planes;
    private readonly int[] _firstRows;
    private readonly double[] _multipliers;

    private readonly double[] _row;
    private readonly double[] _target;
    private readonly double[] _curvature;
    private double _penalty;
    private double _contributionThreshold;

    public QuadraticSubproblem(
        Barrier[] barriers, Prediction prediction, ConstraintRelaxation relaxation, double[] weights)
    {
        int inputs = weights.Length;
        _barriers = barriers;
        _prediction = prediction;
        _relaxation = relaxation;
        _weights = weights;
        _planes = new CuttingPlanes?[barriers.Length];
        int rowCapacity = 2 * inputs;
        for (int i = 0; i < barriers.Length; i++)
        {
            if (barriers[i].Condition.Convexity == Convexity.Affine)
            {
                rowCapacity++;
            }
            else
            {
                _planes[i] = new CuttingPlanes(inputs);
                rowCapacity += CuttingPlanes.CapacityFor(inputs);
            }
        }

        _firstRows = new int[barriers.Length];
        _multipliers = new double[barriers.Length];
        _solver = new SlackSolver(inputs, rowCapacity);
        _hessianFactor = new CholeskyFactor(weights);
        _row = new double[inputs];
        _target = new double[inputs];
        _curvature = new double[inputs * inputs];
        IsConvex = barriers.All(barrier => barrier.Condition.Convexity != Convexity.Nonconvex);
    }

    public bool IsConvex { get; }

    /// <summary>The violation that the last solution had to allow.</summary>
    public double Slack => _solver.Slack;

    /// <summary>Whether curvature bears on the last solution, which is then not yet the true one.</summary>
    public bool DependsOnCurvature { get; private set; }

    /// <summary>
    /// With one input, convex conditions leave an interval. Until they conflict, the planes alone are Newton's method
    /// for its nearer end, from outside: curvature changes no step, and the first point that passes is the answer.
    /// </summary>
    private bool NeedsNoCurvature => _weights.Length == 1 && IsConvex && double.IsInfinity(_penalty);

    /// <summary>Forgets the last search.</summary>
    /// <param name="penalty">The cost of a unit of slack. Infinity asks for the least violation.</param>
    public void Reset(double penalty)
    {
        _penalty = penalty;
        _multipliers.AsSpan().Clear();
        foreach (CuttingPlanes? planes in _planes)
        {
            planes?.Clear();
        }
    }

    /// <summary>Moves the current point by a step, to where the barriers have just been evaluated.</summary>
    public void Advance(ReadOnlySpan<double> step)
    {
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_planes[i] is { } planes)
            {
                Barrier barrier = _barriers[i];
                _prediction.ToInputGradient(barrier.Gradient, _row);
                planes.Advance(step, barrier.Excess, _row, barrier.Tolerance / PlaneToleranceDivisor);
            }
        }
    }

    /// <summary>Writes the step from the current point to the subproblem's optimum.</summary>
    public SolverStatus Solve(
        ReadOnlySpan<double> point, ReadOnlySpan<double> nominal, InputRange range, Span<double> step)
    {
        FactoriseHessian();
        _solver.Clear();
        for (int j = 0; j < point.Length; j++)
        {
            AddLimit(j, 1, range.Max[j] - point[j]);
            AddLimit(j, -1, point[j] - range.Min[j]);
            _target[j] = _weights[j] * (nominal[j] - point[j]);
        }

        for (int i = 0; i < _barriers.Length; i++)
        {
            AddCondition(i);
        }

        _hessianFactor.ForwardSubstitute(_target);
        SolverStatus status = _solver.Solve(_target, _penalty, step);
        if (status == SolverStatus.Solved && Slack > 0 && double.IsInfinity(_penalty))
        {
            double curvature = LargestCurvature();
            if (curvature > 0)
            {
                _penalty = CurvatureDominance / curvature;
                status = _solver.Solve(_target, _penalty, step);
            }
        }

        _hessianFactor.BackSubstitute(step);
        ReadMultipliers();
        return status;
    }

    /// <summary>After <see cref="Solve"/>: whether this barrier is among those that force the slack.</summary>
    public bool ForcesSlack(int barrier)
    {
        int firstRow = _firstRows[barrier];
        int endRow = barrier + 1 < _barriers.Length ? _firstRows[barrier + 1] : _solver.Count;
        return _solver.ContributionToSlack(firstRow, endRow - firstRow) > _contributionThreshold;
    }

    private void ReadMultipliers()
    {
        _contributionThreshold = Slack > 0 ? NegligibleContribution * _solver.ContributionToSlack(0, _solver.Count) : 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_planes[i] is { } planes)
            {
                _solver.Multipliers.Slice(_firstRows[i], planes.Count).CopyTo(planes.Multipliers);
                _multipliers[i] = Dense.SumOfMagnitudes(planes.Multipliers);
                if ((_multipliers[i] > 0 && !NeedsNoCurvature) || Slack > 0)
                {
                    DependsOnCurvature = true;
                }
            }
        }
    }

    private void AddLimit(int input, double sign, double distanceToLimit)
    {
        if (double.IsFinite(distanceToLimit))
        {
            _row.AsSpan().Clear();
            _row[input] = sign;
            AddRow(distanceToLimit, slackWeight: 0);
        }
    }

    private void AddCondition(int barrier)
    {
        double allowed = _relaxation.AllowedViolation(barrier);
        double slackWeight = _relaxation.SlackWeight(barrier);
        _firstRows[barrier] = _solver.Count;
        if (_planes[barrier] is { } planes)
        {
            for (int plane = 0; plane < planes.Count; plane++)
            {
                planes.Gradient(plane).CopyTo(_row);
                AddRow(allowed - planes.Value(plane), slackWeight);
            }
        }
        else if (double.IsFinite(allowed))
        {
            _prediction.ToInputGradient(_barriers[barrier].Gradient, _row);
            AddRow(allowed - _barriers[barrier].Excess, slackWeight);
        }
    }

    private void AddRow(double bound, double slackWeight)
    {
        _hessianFactor.ForwardSubstitute(_row);
        _solver.Add(_row, bound, slackWeight);
    }

    /// <summary>Uses all the curvature if that is positive definite, else only the convex part, else none.</summary>
    private void FactoriseHessian()
    {
        _hessianFactor.Reset();
        DependsOnCurvature = !NeedsNoCurvature && !Dense.IsZero(_multipliers);
        if (DependsOnCurvature && !TryFactoriseWithCurvature(convexOnly: false))
        {
            TryFactoriseWithCurvature(convexOnly: true);
        }
    }

    private bool TryFactoriseWithCurvature(bool convexOnly)
    {
        _curvature.AsSpan().Clear();
        for (int i = 0; i < _barriers.Length; i++)
        {
            Condition condition = _barriers[i].Condition;
            if (_multipliers[i] > 0 && (!convexOnly || condition.Convexity == Convexity.Convex))
            {
                _prediction.AddInputHessian(_curvature, _multipliers[i], condition.Hessian());
            }
        }

        return _hessianFactor.TryFactorise(_curvature);
    }

    /// <summary>The largest second derivative of any condition along one input, relative to its weight.</summary>
    private double LargestCurvature()
    {
        int inputs = _weights.Length;
        double largest = 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_planes[i] is null)
            {
                continue;
            }

            _curvature.AsSpan().Clear();
            _prediction.AddInputHessian(_curvature, 1 / _barriers[i].Scale, _barriers[i].Condition.Hessian());
            for (int j = 0; j < inputs; j++)
            {
                largest = Math.Max(largest, Math.Abs(_curvature[j * inputs + j]) / _weights[j]);
            }
        }

        return largest;
    }
}
