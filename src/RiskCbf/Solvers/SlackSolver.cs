using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>½‖u − target‖² + price · t</c> subject to <c>Au ≤ b + ts</c> and <c>t ≥ 0</c>. A row with s = 0 is hard.
/// With an infinite price this is the nearest among the points of least violation.
/// </summary>
/// <remarks>
/// The slack t is searched for outside the nearest-point solver, and is not one more variable of it: so there is no
/// large weight to spoil the conditioning, and a problem that needs no slack gets exactly none.
/// </remarks>
internal sealed class SlackSolver
{
    private const int MaxSolves = 200;
    private const double Rounding = 1e-15;

    private readonly Rows rows;
    private readonly NearestPointSolver solver;
    private readonly double[] bounds;
    private readonly double[] shares;
    private readonly double[] multipliers;
    private readonly double[] certificate;
    private readonly double[] trialMultipliers;
    private readonly double[] trial;
    private double[] blamed = [];

    public SlackSolver(int dimension, int capacity)
    {
        rows = new Rows(dimension, capacity);
        solver = new NearestPointSolver(rows);
        bounds = new double[capacity];
        shares = new double[capacity];
        multipliers = new double[capacity];
        certificate = new double[capacity];
        trialMultipliers = new double[capacity];
        trial = new double[dimension];
    }

    public int Count => rows.Count;

    /// <summary>The t of the last solution.</summary>
    public double Slack { get; private set; }

    /// <summary>Each row's Lagrange multiplier at the last solution.</summary>
    public ReadOnlySpan<double> Multipliers => multipliers.AsSpan(0, Count);

    private ReadOnlySpan<double> Shares => shares.AsSpan(0, Count);

    /// <summary>After a solution with slack: how much some rows add to the need for it.</summary>
    public double Blame(int first, int count) => Dense.Dot(Shares.Slice(first, count), blamed.AsSpan(first));

    public void Clear() => rows.Clear();

    public void Add(ReadOnlySpan<double> a, double b, double s)
    {
        (bounds[Count], shares[Count]) = (b, s);
        rows.Add(a, b);
    }

    /// <summary>Writes the optimum. It is Infeasible only if the hard rows are.</summary>
    public SolverStatus Solve(ReadOnlySpan<double> target, double price, Span<double> point)
    {
        SolverStatus status = FindLeastSlack(target, point);
        if (status != SolverStatus.Solved)
        {
            return status;
        }

        solver.Multipliers(multipliers);
        blamed = double.IsFinite(price) ? multipliers : certificate;
        double gain = Dense.Dot(Multipliers, Shares);
        if (gain > price)
        {
            return BuyMoreSlack(target, price, gain, point);
        }

        if (Slack > 0 && double.IsFinite(price))
        {
            // At the least slack the rows that conflict carry the rest of the price.
            Dense.AddScaled(multipliers.AsSpan(0, Count), (price - gain) / Dense.Dot(Shares, certificate), certificate);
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

            solver.Certificate(certificate);
            double relief = Dense.Dot(Shares, certificate), terms = 0;
            if (relief == 0)
            {
                return SolverStatus.Infeasible;
            }

            for (int i = 0; i < Count; i++)
            {
                terms += certificate[i] * Math.Abs(bounds[i]);
            }

            // At the least t the feasible set has no interior, so rounding alone can keep it empty.
            double least = padding * (Slack + terms / relief), lacking = solver.Conflict / relief;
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
            double newton = (gain - price) / solver.Stiffness(shares);
            if (Math.Abs(newton) < padding * t)
            {
                newton = Math.CopySign(padding * t, newton);
                padding *= 4;
            }

            t = t + newton > Slack && t + newton < high ? t + newton : (Slack + high) / 2;
            furthest = Math.Max(furthest, t);
            SolverStatus status = SolveAt(t, target, trial);
            if (status != SolverStatus.Solved)
            {
                return status == SolverStatus.Infeasible ? SolverStatus.NumericalFailure : status;
            }

            solver.Multipliers(trialMultipliers);
            gain = Dense.Dot(Shares, trialMultipliers);
            bool met = Math.Abs(gain - price) <= 1e-12 * price;
            if (met || gain > price)
            {
                Slack = t;
                trial.CopyTo(point);
                trialMultipliers.AsSpan(0, Count).CopyTo(multipliers);
            }
            else
            {
                high = t;
            }

            if (met || high - Slack <= Rounding * t || high < Rounding * Rounding * furthest)
            {
                double excess = Dense.Dot(Multipliers, Shares) / price;
                foreach (ref double multiplier in multipliers.AsSpan(0, Count))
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
        Span<double> relaxed = rows.Bounds;
        for (int i = 0; i < relaxed.Length; i++)
        {
            relaxed[i] = bounds[i] + t * shares[i];
        }

        return solver.Solve(target, point);
    }
}
