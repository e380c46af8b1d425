using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>½‖u − target‖² + price · t</c> subject to <c>Au ≤ b + ts</c> and <c>t ≥ 0</c>. A row with s = 0 is
/// hard. With an infinite price this is the nearest among the points of least violation.
/// </summary>
/// <remarks>
/// The slack t is searched for outside the nearest-point solver, and is not one more variable of it: so there is no
/// large weight to spoil the conditioning, and a problem that needs no slack gets exactly none.
/// </remarks>
internal sealed class SlackSolver
{
    private const int MaxSolves = 200;
    private const double Rounding = 1e-15;

    private readonly Rows _rows;
    private readonly NearestPointSolver _solver;
    private readonly double[] _bounds;
    private readonly double[] _shares;
    private readonly double[] _multipliers;
    private readonly double[] _certificate;
    private readonly double[] _trialMultipliers;
    private readonly double[] _trial;
    private double[] _blamed;

    public SlackSolver(int dimension, int capacity)
    {
        _rows = new Rows(dimension, capacity);
        _solver = new NearestPointSolver(_rows);
        _bounds = new double[capacity];
        _shares = new double[capacity];
        _multipliers = new double[capacity];
        _blamed = _certificate = new double[capacity];
        _trialMultipliers = new double[capacity];
        _trial = new double[dimension];
    }

    public int Count => _rows.Count;

    /// <summary>The t of the last solution.</summary>
    public double Slack { get; private set; }

    /// <summary>Each row's Lagrange multiplier at the last solution.</summary>
    public ReadOnlySpan<double> Multipliers => _multipliers.AsSpan(0, Count);

    private ReadOnlySpan<double> Shares => _shares.AsSpan(0, Count);

    /// <summary>After a solution with slack: how much some rows add to the need for it.</summary>
    public double Blame(int first, int count) => Dense.Dot(Shares.Slice(first, count), _blamed.AsSpan(first));

    public void Clear() => _rows.Clear();

    public void Add(ReadOnlySpan<double> a, double b, double s)
    {
        (_bounds[Count], _shares[Count]) = (b, s);
        _rows.Add(a, b);
    }

    /// <summary>Writes the optimum. It is Infeasible only if the hard rows are.</summary>
    public SolverStatus Solve(ReadOnlySpan<double> target, double price, Span<double> point)
    {
        SolverStatus status = FindLeastSlack(target, point);
        if (status != SolverStatus.Solved)
        {
            return status;
        }

        _solver.Multipliers(_multipliers);
        _blamed = double.IsFinite(price) ? _multipliers : _certificate;
        double gain = Dense.Dot(Multipliers, Shares);
        if (gain > price)
        {
            return BuyMoreSlack(target, price, gain, point);
        }

        if (Slack > 0 && double.IsFinite(price))
        {
            // At the least slack the rows that conflict carry the rest of the price.
            Dense.AddScaled(
                _multipliers.AsSpan(0, Count), (price - gain) / Dense.Dot(Shares, _certificate), _certificate);
        }

        return SolverStatus.Solved;
    }

    /// <summary>Each proof of infeasibility says how much t it lacks. Adding that never passes the least t.</summary>
    private SolverStatus FindLeastSlack(ReadOnlySpan<double> target, Span<double> point)
    {
        Slack = 0;
        double padding = Rounding;
        for (int solve = 0; solve < MaxSolves; solve++)
        {
            SolverStatus status = SolveAt(Slack, target, point);
            if (status != SolverStatus.Infeasible)
            {
                return status;
            }

            _solver.Certificate(_certificate);
            double relief = Dense.Dot(Shares, _certificate), terms = 0;
            if (relief == 0)
            {
                return SolverStatus.Infeasible;
            }

            for (int i = 0; i < Count; i++)
            {
                terms += _certificate[i] * Math.Abs(_bounds[i]);
            }

            // At the least t the feasible set has no interior, so rounding alone can keep it empty.
            double least = padding * (Slack + terms / relief), lacking = _solver.Conflict / relief;
            padding *= lacking < 100 * least ? 4 : 1;
            Slack += Math.Max(lacking, least);
        }

        return SolverStatus.IterationLimit;
    }

    /// <summary>
    /// The gain from more slack, λ's, falls piecewise linearly in t, and may jump. Newton's method within a bracket
    /// finds where it meets the price. The point and the multipliers are kept at the bracket's lower end.
    /// </summary>
    private SolverStatus BuyMoreSlack(ReadOnlySpan<double> target, double price, double gain, Span<double> point)
    {
        double t = Slack, high = double.PositiveInfinity, padding = Rounding, furthest = 0;
        for (int solve = 0; solve < MaxSolves; solve++)
        {
            double newton = (gain - price) / _solver.Stiffness(_shares);
            if (Math.Abs(newton) < padding * t)
            {
                newton = Math.CopySign(padding * t, newton);
                padding *= 4;
            }

            t = t + newton > Slack && t + newton < high ? t + newton : (Slack + high) / 2;
            furthest = Math.Max(furthest, t);
            SolverStatus status = SolveAt(t, target, _trial);
            if (status != SolverStatus.Solved)
            {
                return status == SolverStatus.Infeasible ? SolverStatus.NumericalFailure : status;
            }

            _solver.Multipliers(_trialMultipliers);
            gain = Dense.Dot(Shares, _trialMultipliers);
            bool met = Math.Abs(gain - price) <= 1e-12 * price;
            if (met || gain > price)
            {
                Slack = t;
                _trial.CopyTo(point);
                _trialMultipliers.AsSpan(0, Count).CopyTo(_multipliers);
            }
            else
            {
                high = t;
            }

            if (met || high - Slack <= Rounding * t || high < Rounding * Rounding * furthest)
            {
                double excess = Dense.Dot(Multipliers, Shares) / price;
                foreach (ref double multiplier in _multipliers.AsSpan(0, Count))
                {
                    multiplier /= excess;
                }

                return SolverStatus.Solved;
            }
        }

        return SolverStatus.IterationLimit;
    }

    private SolverStatus SolveAt(double t, ReadOnlySpan<double> target, Span<double> point)
    {
        Span<double> relaxed = _rows.Bounds;
        for (int i = 0; i < relaxed.Length; i++)
        {
            relaxed[i] = _bounds[i] + t * _shares[i];
        }

        return _solver.Solve(target, point);
    }
}
