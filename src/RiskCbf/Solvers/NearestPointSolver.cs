using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>½‖u − target‖²</c> subject to <c>Au ≤ b</c>, by Goldfarb and Idnani's dual active-set method.
/// It starts at the target and activates the most violated row, dropping any row whose multiplier reaches zero on
/// the way. A safety filter has few active rows, so few steps are needed however many rows there are.
/// </summary>
internal sealed class NearestPointSolver(ConstraintRows rows)
{
    // Rows closer than this angle to the span of others are taken to lie in it. Two opposite faces are antiparallel
    // only to rounding, and the "feasible" point where they would cross, 1e15 away, is no command.
    private const double MinAngle = 1e-12;

    // A step that shrinks the point by more than this factor has cancelled enough digits to need refinement.
    private const double CancellationFactor = 8;

    private const int NoRow = -1;

    private readonly ViolationScanner _scanner = new(rows.Capacity);
    private readonly ActiveSet _active = new(rows.Dimension);

    // The entering row's unit normal is the active normals times the coefficients, plus the orthogonal part.
    private readonly double[] _normal = new double[rows.Dimension];
    private readonly double[] _coefficients = new double[rows.Dimension];
    private readonly double[] _orthogonal = new double[rows.Dimension];
    private ActiveRow _entering;
    private int _stepsLeft;

    /// <summary>The most changes of the active set in one solve.</summary>
    public int MaxSteps { get; init; } = 100 + 30 * rows.Dimension;

    /// <summary>
    /// After <see cref="SolverStatus.Infeasible"/>: <c>−y'b</c> for the y of <see cref="Certificate"/>. It is positive.
    /// </summary>
    public double Infeasibility { get; private set; }

    /// <summary>Writes the nearest point, which means something only if the status is Solved.</summary>
    public SolverStatus Solve(ReadOnlySpan<double> target, Span<double> point)
    {
        _active.Clear();
        if (rows.Dimension == 1 && TryClamp(target[0], out point[0]))
        {
            return SolverStatus.Solved;
        }

        return SolveByActiveSet(target, point);
    }

    /// <summary>After a solution: each row's Lagrange multiplier.</summary>
    public void Multipliers(Span<double> multipliers) => Scatter(_active.Multipliers, 1, multipliers);

    /// <summary>
    /// After <see cref="SolverStatus.Infeasible"/>: a Farkas certificate, which is a y ≥ 0 with <c>y'A = 0</c> and
    /// <c>y'b &lt; 0</c>.
    /// </summary>
    public void Certificate(Span<double> y)
    {
        Scatter(_coefficients, -1, y);
        y[_entering.Index] = _entering.InverseNorm;
    }

    /// <summary>After a solution: how fast <c>λ · s</c> falls with t as the bounds become <c>b + ts</c>.</summary>
    public double MultiplierSensitivity(ReadOnlySpan<double> s)
    {
        Span<double> scaled = _orthogonal.AsSpan(0, _active.Count);
        for (int k = 0; k < _active.Count; k++)
        {
            scaled[k] = s[_active.Rows[k].Index] * _active.Rows[k].InverseNorm;
        }

        _active.SolveTransposed(scaled);
        return Dense.Dot(scaled, scaled);
    }

    /// <summary>
    /// With one input the rows leave an interval, and the answer is the target clamped to it. Returns false for what
    /// is left to the general method: an empty interval, a zero row, and numbers that are not finite.
    /// </summary>
    private bool TryClamp(double target, out double point)
    {
        double low = double.NegativeInfinity;
        double high = double.PositiveInfinity;
        int lowRow = NoRow;
        int highRow = NoRow;

        // Zero times a number is zero only if the number is finite, which tests them all without a branch.
        double zeroIfFinite = target * 0;
        ReadOnlySpan<double> bounds = rows.Bounds;
        for (int row = 0; row < bounds.Length; row++)
        {
            double a = rows[row, 0];
            double end = bounds[row] / a;
            zeroIfFinite += (a + end) * 0;
            if (a < 0 && end > low)
            {
                low = end;
                lowRow = row;
            }

            if (a > 0 && end < high)
            {
                high = end;
                highRow = row;
            }
        }

        point = target;
        if (zeroIfFinite != 0 || low > high)
        {
            return false;
        }

        if (target > high)
        {
            point = high;
            _active.SetSingleRow(new ActiveRow(highRow, 1 / rows[highRow, 0], high), 1, target - high);
        }
        else if (target < low)
        {
            point = low;
            _active.SetSingleRow(new ActiveRow(lowRow, -1 / rows[lowRow, 0], -low), -1, low - target);
        }

        return true;
    }

    private SolverStatus SolveByActiveSet(ReadOnlySpan<double> target, Span<double> point)
    {
        target.CopyTo(point);
        _stepsLeft = MaxSteps;
        if (!_scanner.Load(rows))
        {
            return SolverStatus.NumericalFailure;
        }

        int row = _scanner.FindViolatedRow(rows, point);
        while (row != NoRow)
        {
            SolverStatus status = Activate(row, point);
            if (status != SolverStatus.Solved)
            {
                return status;
            }

            row = _scanner.FindViolatedRow(rows, point);
        }

        return Dense.IsFinite(point) ? SolverStatus.Solved : SolverStatus.NumericalFailure;
    }

    /// <summary>Moves the point onto a violated row, along the rows that stay active.</summary>
    private SolverStatus Activate(int row, Span<double> point)
    {
        double inverseNorm = _scanner.Exclude(row);
        double bound = rows.Bounds[row] * inverseNorm;
        rows.CopyRow(row, inverseNorm, _normal);
        _entering = new ActiveRow(row, inverseNorm, bound);
        if (Dense.IsZero(_normal))
        {
            _coefficients.AsSpan().Clear();
            Infeasibility = -bound;
            return SolverStatus.Infeasible;
        }

        double multiplier = 0;
        while (_stepsLeft > 0)
        {
            _stepsLeft--;
            double length = _active.Decompose(_normal, _coefficients, _orthogonal);
            double errorGrowth = 1 + Dense.SumOfMagnitudes(_coefficients.AsSpan(0, _active.Count));
            double pointSize = Dense.SumOfMagnitudes(point);
            double violation = Dense.Dot(_normal, point) - bound;
            bool dependent = length <= MinAngle * errorGrowth;
            if (dependent && multiplier == 0 && violation <= ViolationScanner.Tolerance * errorGrowth * pointSize)
            {
                // The active rows already imply this one, and the violation is their rounding.
                return SolverStatus.Solved;
            }

            double step = dependent ? double.PositiveInfinity : Math.Max(violation, 0) / (length * length);
            int leaving = RatioTest(MinAngle * errorGrowth, ref step);
            if (!double.IsFinite(step))
            {
                Infeasibility = violation;
                return dependent ? SolverStatus.Infeasible : SolverStatus.NumericalFailure;
            }

            multiplier += step;
            Dense.AddScaled(_active.Multipliers, -step, _coefficients);
            Dense.AddScaled(point, dependent ? 0 : -step, _orthogonal);
            if (leaving == NoRow)
            {
                _active.Add(_entering, _normal, multiplier, _orthogonal, length);
                Refine(point, pointSize);
                return SolverStatus.Solved;
            }

            _scanner.Include(_active.Rows[leaving].Index, _active.Rows[leaving].InverseNorm);
            _active.RemoveAt(leaving);
        }

        return SolverStatus.IterationLimit;
    }

    /// <summary>Shortens the step to where an active multiplier first reaches zero, and returns which one.</summary>
    private int RatioTest(double tolerance, ref double step)
    {
        int leaving = NoRow;
        for (int k = 0; k < _active.Count; k++)
        {
            if (_coefficients[k] > tolerance && _active.Multipliers[k] < step * _coefficients[k])
            {
                leaving = k;
                step = Math.Max(_active.Multipliers[k], 0) / _coefficients[k];
            }
        }

        return leaving;
    }

    /// <summary>
    /// Iterative refinement. A step from far away leaves that place's rounding in the point, and each projection
    /// regains 15 digits.
    /// </summary>
    private void Refine(Span<double> point, double sizeBefore)
    {
        double size = Dense.SumOfMagnitudes(point);
        while (size < sizeBefore / CancellationFactor)
        {
            _active.Project(point);
            sizeBefore = size;
            size = Dense.SumOfMagnitudes(point);
        }
    }

    /// <summary>Turns values for the active unit normals into values for all rows as they were given.</summary>
    private void Scatter(ReadOnlySpan<double> perActiveRow, double sign, Span<double> perRow)
    {
        perRow[..rows.Count].Clear();
        for (int k = 0; k < _active.Count; k++)
        {
            ActiveRow row = _active.Rows[k];
            perRow[row.Index] = Math.Max(sign * perActiveRow[k], 0) * row.InverseNorm;
        }
    }
}
