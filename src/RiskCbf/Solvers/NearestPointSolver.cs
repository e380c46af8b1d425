using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>½‖u − target‖²</c> subject to <c>Au ≤ b</c>, by Goldfarb and Idnani's dual active-set method.
/// It starts at the target and takes in the most violated row, letting go of any row whose multiplier reaches zero
/// on the way. A safety filter has few active rows, so few steps are needed however many rows there are.
/// </summary>
internal sealed class NearestPointSolver(Rows rows)
{
    // Rows closer than this angle to the span of others are taken to lie in it. Two opposite faces are antiparallel
    // only to rounding, and the "feasible" point where they would cross, 1e15 away, is no command.
    private const double LeastAngle = 1e-12;

    private readonly RowScanner _scanner = new(rows.Capacity);
    private readonly ActiveSet _active = new(rows.Dimension);
    private readonly double[] _normal = new double[rows.Dimension];
    private readonly double[] _rest = new double[rows.Dimension];
    private readonly double[] _combination = new double[rows.Dimension];
    private ActiveRow _entering;
    private int _stepsLeft;

    /// <summary>The most changes of the active set in one solve.</summary>
    public int MaxSteps { get; init; } = 100 + 30 * rows.Dimension;

    /// <summary>
    /// After <see cref="SolverStatus.Infeasible"/>: <c>−y'b</c> for the y of <see cref="Certificate"/>. It is positive.
    /// </summary>
    public double Conflict { get; private set; }

    /// <summary>Writes the nearest point, which means something only if the status is Solved.</summary>
    public SolverStatus Solve(ReadOnlySpan<double> target, Span<double> point)
    {
        _active.Clear();
        return rows.Dimension == 1 && TryClamp(target[0], out point[0]) ? SolverStatus.Solved : Search(target, point);
    }

    /// <summary>After a solution: each row's Lagrange multiplier.</summary>
    public void Multipliers(Span<double> multipliers) => Scatter(_active.Multipliers, 1, multipliers);

    /// <summary>After <see cref="SolverStatus.Infeasible"/>: y ≥ 0 with <c>y'A = 0</c> and <c>y'b &lt; 0</c>.</summary>
    public void Certificate(Span<double> y)
    {
        Scatter(_combination, -1, y);
        y[_entering.Index] = _entering.InverseNorm;
    }

    /// <summary>After a solution: how fast <c>λ's</c> falls as the bounds become <c>b + ts</c>.</summary>
    public double Stiffness(ReadOnlySpan<double> s)
    {
        Span<double> scaled = _rest.AsSpan(0, _active.Count);
        for (int k = 0; k < _active.Count; k++)
        {
            scaled[k] = s[_active.Rows[k].Index] * _active.Rows[k].InverseNorm;
        }

        _active.SolveTransposed(scaled);
        return Dense.Dot(scaled, scaled);
    }

    /// <summary>
    /// With one input the rows leave an interval, and the answer is the target clamped to it. Returns false for what
    /// is left to the search: an empty interval, a zero row, and numbers that are not finite.
    /// </summary>
    private bool TryClamp(double target, out double point)
    {
        (double End, int Row) low = (double.NegativeInfinity, -1), high = (double.PositiveInfinity, -1);
        double zeroIfFinite = target * 0;
        ReadOnlySpan<double> bounds = rows.Bounds;
        for (int row = 0; row < bounds.Length; row++)
        {
            double a = rows[row, 0], end = bounds[row] / a;
            zeroIfFinite += (a + end) * 0;
            low = a < 0 && end > low.End ? (end, row) : low;
            high = a > 0 && end < high.End ? (end, row) : high;
        }

        (point, int binding) = target > high.End ? high : target < low.End ? low : (target, -1);
        if (zeroIfFinite != 0 || low.End > high.End)
        {
            return false;
        }

        if (binding >= 0)
        {
            double sign = target > point ? 1 : -1;
            _active.SetOnly(new(binding, sign / rows[binding, 0], sign * point), sign, sign * (target - point));
        }

        return true;
    }

    private SolverStatus Search(ReadOnlySpan<double> target, Span<double> point)
    {
        target.CopyTo(point);
        _stepsLeft = MaxSteps;
        if (!_scanner.Load(rows))
        {
            return SolverStatus.NumericalFailure;
        }

        for (int row = _scanner.Worst(rows, point); row >= 0; row = _scanner.Worst(rows, point))
        {
            SolverStatus status = Enforce(row, point);
            if (status != SolverStatus.Solved)
            {
                return status;
            }
        }

        return Dense.IsFinite(point) ? SolverStatus.Solved : SolverStatus.NumericalFailure;
    }

    private SolverStatus Enforce(int row, Span<double> point)
    {
        double inverseNorm = _scanner.Skip(row), bound = rows.Bounds[row] * inverseNorm, multiplier = 0;
        rows.CopyRow(row, inverseNorm, _normal);
        _entering = new(row, inverseNorm, bound);
        if (Dense.IsZero(_normal))
        {
            _combination.AsSpan().Clear();
            Conflict = -bound;
            return SolverStatus.Infeasible;
        }

        while (_stepsLeft-- > 0)
        {
            double length = _active.Split(_normal, _combination, _rest);
            double leverage = 1 + Dense.SumOfMagnitudes(_combination.AsSpan(0, _active.Count));
            double size = Dense.SumOfMagnitudes(point), excess = Dense.Dot(_normal, point) - bound;
            bool dependent = length <= LeastAngle * leverage;
            if (dependent && multiplier == 0 && excess <= RowScanner.Tolerance * leverage * size)
            {
                // The active rows already imply this one, and the excess is their rounding.
                return SolverStatus.Solved;
            }

            double step = dependent ? double.PositiveInfinity : Math.Max(excess, 0) / (length * length);
            int leaving = FirstToLeave(LeastAngle * leverage, ref step);
            if (!double.IsFinite(step))
            {
                Conflict = excess;
                return dependent ? SolverStatus.Infeasible : SolverStatus.NumericalFailure;
            }

            multiplier += step;
            Dense.AddScaled(_active.Multipliers, -step, _combination);
            Dense.AddScaled(point, dependent ? 0 : -step, _rest);
            if (leaving < 0)
            {
                _active.Add(_entering, _normal, multiplier, _rest, length);
                Polish(point, size);
                return SolverStatus.Solved;
            }

            _scanner.Watch(_active.Rows[leaving].Index, _active.Rows[leaving].InverseNorm);
            _active.RemoveAt(leaving);
        }

        return SolverStatus.IterationLimit;
    }

    /// <summary>Shortens the step to where an active multiplier first reaches zero, and returns which one.</summary>
    private int FirstToLeave(double noise, ref double step)
    {
        int leaving = -1;
        for (int k = 0; k < _active.Count; k++)
        {
            if (_combination[k] > noise && _active.Multipliers[k] < step * _combination[k])
            {
                (leaving, step) = (k, Math.Max(_active.Multipliers[k], 0) / _combination[k]);
            }
        }

        return leaving;
    }

    /// <summary>A step from far away leaves that place's rounding in the point. Each pass regains 15 digits.</summary>
    private void Polish(Span<double> point, double sizeBefore)
    {
        for (double size = Dense.SumOfMagnitudes(point); size < sizeBefore / 8; size = Dense.SumOfMagnitudes(point))
        {
            _active.Restore(point);
            sizeBefore = size;
        }
    }

    private void Scatter(ReadOnlySpan<double> perActiveRow, double sign, Span<double> perRow)
    {
        perRow[..rows.Count].Clear();
        for (int k = 0; k < _active.Count; k++)
        {
            perRow[_active.Rows[k].Index] = Math.Max(sign * perActiveRow[k], 0) * _active.Rows[k].InverseNorm;
        }
    }
}
