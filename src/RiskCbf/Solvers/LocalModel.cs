using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// The step's problem as it looks from one input: a nearest-point problem over the limits, the flat conditions and the
/// <see cref="Cuts"/> of the curved ones, in a metric that holds their curvature. The curvature makes a search converge
/// like Newton's method, and the cuts keep it from circling.
/// </summary>
internal sealed class LocalModel
{
    // Where curved conditions cannot be met, violation is priced so that their curvature outweighs the distance to
    // the nominal input by this much. The answer is then the least violation to about ten digits.
    private const double Dominance = 1e10;

    private readonly Barrier[] _barriers;
    private readonly Prediction _prediction;
    private readonly Concessions _concessions;
    private readonly double[] _weights;
    private readonly Cuts?[] _cuts;
    private readonly int[] _firstRows;
    private readonly double[] _multipliers;
    private readonly SlackSolver _solver;
    private readonly Metric _metric;
    private readonly double[] _row;
    private readonly double[] _target;
    private readonly double[] _curvature;
    private double _price;
    private double _blameNoise;

    public LocalModel(Barrier[] barriers, Prediction prediction, Concessions concessions, double[] weights)
    {
        int m = weights.Length;
        (_barriers, _prediction, _concessions, _weights) = (barriers, prediction, concessions, weights);
        _cuts = [.. barriers.Select(barrier => barrier.Condition.Shape == Shape.Flat ? null : new Cuts(m))];
        _firstRows = new int[barriers.Length];
        _multipliers = new double[barriers.Length];
        _solver = new SlackSolver(m, 2 * m + _cuts.Sum(each => each is null ? 1 : Cuts.CapacityFor(m)));
        _metric = new Metric(weights);
        (_row, _target, _curvature) = (new double[m], new double[m], new double[m * m]);
        IsConvex = barriers.All(barrier => barrier.Condition.Shape != Shape.General);
    }

    public bool IsConvex { get; }

    /// <summary>The violation that the last solution had to allow.</summary>
    public double Slack => _solver.Slack;

    /// <summary>Whether curvature bears on the last solution, which is then not yet the true one.</summary>
    public bool IsSteered { get; private set; }

    /// <summary>
    /// With one input, convex conditions leave an interval. Until they conflict, the cuts alone are Newton's method
    /// for its nearer end, from outside: curvature changes no step, and the first point that passes is the answer.
    /// </summary>
    private bool NeedsNoCurvature => _weights.Length == 1 && IsConvex && double.IsInfinity(_price);

    /// <summary>Forgets the last search.</summary>
    /// <param name="price">Of violation. Infinity asks for the least.</param>
    public void Begin(double price)
    {
        _price = price;
        _multipliers.AsSpan().Clear();
        foreach (Cuts? each in _cuts)
        {
            each?.Clear();
        }
    }

    /// <summary>Follows the search along a step, to the point at which the barriers have just been evaluated.</summary>
    public void Advance(ReadOnlySpan<double> step)
    {
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_cuts[i] is { } each)
            {
                _prediction.ToInputGradient(_barriers[i].Gradient, _row);
                each.Advance(step, _barriers[i].Excess, _row, _barriers[i].Tolerance / 100);
            }
        }
    }

    /// <summary>Writes the step from the current point to the model's optimum.</summary>
    public SolverStatus Solve(
        ReadOnlySpan<double> point, ReadOnlySpan<double> nominal, InputRange range, Span<double> step)
    {
        ChooseMetric();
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

        _metric.ToRow(_target);
        SolverStatus status = _solver.Solve(_target, _price, step);
        if (status == SolverStatus.Solved && _solver.Slack > 0 && double.IsInfinity(_price)
            && GreatestCurvature() is > 0 and var greatest)
        {
            _price = Dominance / greatest;
            status = _solver.Solve(_target, _price, step);
        }

        _metric.ToStep(step);
        _blameNoise = Slack > 0 ? 1e-6 * _solver.Blame(0, _solver.Count) : 0;
        for (int i = 0; i < _barriers.Length; i++)
        {
            if (_cuts[i] is { } each)
            {
                _solver.Multipliers.Slice(_firstRows[i], each.Count).CopyTo(each.Multipliers);
                _multipliers[i] = Dense.SumOfMagnitudes(each.Multipliers);
                IsSteered |= (_multipliers[i] > 0 && !NeedsNoCurvature) || _solver.Slack > 0;
            }
        }

        return status;
    }

    /// <summary>After <see cref="Solve"/>: whether this barrier is among those that force the slack.</summary>
    public bool IsToBlame(int i)
    {
        int end = i + 1 < _barriers.Length ? _firstRows[i + 1] : _solver.Count;
        return _solver.Blame(_firstRows[i], end - _firstRows[i]) > _blameNoise;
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
        IsSteered = !NeedsNoCurvature && !Dense.IsZero(_multipliers);
        if (IsSteered && !TryCurvature(convexOnly: false))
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
}
