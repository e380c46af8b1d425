using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Minimises <c>½‖u − target‖² + penalty · t</c> subject to <c>Au ≤ b + ts</c> and <c>t ≥ 0</c>, by parametric
/// quadratic programming in the slack t. A row with the slack weight s = 0 is hard. With an infinite penalty, the
/// answer is the nearest among the points of least violation.
/// </summary>
/// <remarks>
/// The slack is searched for outside the nearest-point solver, and is not one more variable of it. So there is no
/// large weight to spoil the conditioning, and a problem that needs no slack gets exactly none.
/// </remarks>
internal sealed class SlackSolver
{
    private const int MaxSolves = 200;
    private const double Rounding = 1e-15;
    private const double PenaltyTolerance = 1e-12;

    // A step in t that is within this factor of the least step is taken for rounding, and the least step then grows.
    private const double NearRounding = 100;
    private const double MinStepGrowth = 4;

    private readonly ConstraintRows _rows;
    private readonly NearestPointSolver _solver;
    private readonly double[] _bounds;
    private readonly double[] _slackWeights;
    private readonly double[] _multipliers;
    private readonly double[] _certificate;
    private readonly double[] _trialMultipliers;
    private readonly double[] _trialPoint;
    private bool _penaltyIsFinite;

    public SlackSolver(int dimension, int capacity)
    {
        _rows = new ConstraintRows(dimension, capacity);
        _solver = new NearestPointSolver(_rows);
        _bounds = new double[capacity];
        _slackWeights = new double[capacity];
        _multipliers = new double[capacity];
        _certificate = new double[capacity];
        _trialMultipliers = new double[capacity];
        _trialPoint = new double[dimension];
    }

    public int Count => _rows.Count;

    /// <summary>The t of the last solution.</summary>
    public double Slack { get; private set; }

    /// <summary>Each row's Lagrange multiplier at the last solution.</summary>
    public ReadOnlySpan<double> Multipliers => _multipliers.AsSpan(0, Count);

    private ReadOnlySpan<double> SlackWeights => _slackWeights.AsSpan(0, Count);

    /// <summary>After a solution with slack: how much a range of rows adds to the need for it.</summary>
    public double ContributionToSlack(int firstRow, int count)
    {
        double[] duals = _penaltyIsFinite ? _multipliers : _certificate;
        return Dense.Dot(SlackWeights.Slice(firstRow, count), duals.AsSpan(firstRow));
    }

    public void Clear() => _rows.Clear();

    /// <summary>Appends the row <c>a · u ≤ b + t · slackWeight</c>.</summary>
    public void Add(ReadOnlySpan<double> a, double b, double slackWeight)
    {
        _bounds[Count] = b;
        _slackWeights[Count] = slackWeight;
        _rows.Add(a, b);
    }

    /// <summary>Writes the optimum. It is Infeasible only if the hard rows are.</summary>
    public SolverStatus Solve(ReadOnlySpan<double> target, double penalty, Span<double> point)
    {
        SolverStatus status = FindLeastSlack(target, point);
        if (status != SolverStatus.Solved)
        {
            return status;
        }

        _solver.Multipliers(_multipliers);
        _penaltyIsFinite = double.IsFinite(penalty);

        // The shadow price λ · s is how fast the distance would fall with more slack.
        double shadowPrice = Dense.Dot(Multipliers, SlackWeights);
        if (shadowPrice > penalty)
        {
            return FindOptimalSlack(target, penalty, shadowPrice, point);
        }

        if (Slack > 0 && _penaltyIsFinite)
        {
            // At the least slack, the rows that conflict carry the rest of the penalty.
            double factor = (penalty - shadowPrice) / Dense.Dot(SlackWeights, _certificate);
            Dense.AddScaled(_multipliers.AsSpan(0, Count), factor, _certificate);
        }

        return SolverStatus.Solved;
    }

    /// <summary>Each Farkas certificate says how much t is missing. Adding that never passes the least t.</summary>
    private SolverStatus FindLeastSlack(ReadOnlySpan<double> target, Span<double> point)
    {
        Slack = 0;
        double relativeMinStep = Rounding;
        for (int solve = 0; solve < MaxSolves; solve++)
        {
            SolverStatus status = SolveWithSlack(Slack, target, point);
            if (status != SolverStatus.Infeasible)
            {
                return status;
            }

            _solver.Certificate(_certificate);
            double reliefPerSlack = Dense.Dot(SlackWeights, _certificate);
            if (reliefPerSlack == 0)
            {
                return SolverStatus.Infeasible;
            }

            double boundsMagnitude = 0;
            for (int i = 0; i < Count; i++)
            {
                boundsMagnitude += _certificate[i] * Math.Abs(_bounds[i]);
            }

            // At the least t the feasible set has no interior, so rounding alone can keep it empty.
            double minStep = relativeMinStep * (Slack + boundsMagnitude / reliefPerSlack);
            double missing = _solver.Infeasibility / reliefPerSlack;
            if (missing < NearRounding * minStep)
            {
                relativeMinStep *= MinStepGrowth;
            }

            Slack += Math.Max(missing, minStep);
        }

        return SolverStatus.IterationLimit;
    }

    /// <summary>
    /// The shadow price falls piecewise linearly in t, and may jump. Newton's method, safeguarded by bisection, finds
    /// where it equals the penalty. <see cref="Slack"/>, the point and the multipliers follow the bracket's lower end.
    /// </summary>
    private SolverStatus FindOptimalSlack(
        ReadOnlySpan<double> target, double penalty, double shadowPrice, Span<double> point)
    {
        double t = Slack;
        double upper = double.PositiveInfinity;
        double relativeMinStep = Rounding;
        double largestTried = 0;
        for (int solve = 0; solve < MaxSolves; solve++)
        {
            double newtonStep = (shadowPrice - penalty) / _solver.MultiplierSensitivity(_slackWeights);
            if (Math.Abs(newtonStep) < relativeMinStep * t)
            {
                newtonStep = Math.CopySign(relativeMinStep * t, newtonStep);
                relativeMinStep *= MinStepGrowth;
            }

            bool staysInBracket = t + newtonStep > Slack && t + newtonStep < upper;
            t = staysInBracket ? t + newtonStep : (Slack + upper) / 2;
            largestTried = Math.Max(largestTried, t);
            SolverStatus status = SolveWithSlack(t, target, _trialPoint);
            if (status != SolverStatus.Solved)
            {
                // Less slack was feasible, so only rounding can make this infeasible.
                return status == SolverStatus.Infeasible ? SolverStatus.NumericalFailure : status;
            }

            _solver.Multipliers(_trialMultipliers);
            shadowPrice = Dense.Dot(SlackWeights, _trialMultipliers);
            bool atRoot = Math.Abs(shadowPrice - penalty) <= PenaltyTolerance * penalty;
            if (atRoot || shadowPrice > penalty)
            {
                Slack = t;
                _trialPoint.CopyTo(point);
                _trialMultipliers.AsSpan(0, Count).CopyTo(_multipliers);
            }
            else
            {
                upper = t;
            }

            bool bracketIsClosed = upper - Slack <= Rounding * t || upper < Rounding * Rounding * largestTried;
            if (atRoot || bracketIsClosed)
            {
                ScaleMultipliersTo(penalty);
                return SolverStatus.Solved;
            }
        }

        return SolverStatus.IterationLimit;
    }

    /// <summary>At the optimum <c>λ · s</c> is the penalty. Just below a jump, it is still larger.</summary>
    private void ScaleMultipliersTo(double penalty)
    {
        double ratio = Dense.Dot(Multipliers, SlackWeights) / penalty;
        foreach (ref double multiplier in _multipliers.AsSpan(0, Count))
        {
            multiplier /= ratio;
        }
    }

    private SolverStatus SolveWithSlack(double t, ReadOnlySpan<double> target, Span<double> point)
    {
        Span<double> relaxedBounds = _rows.Bounds;
        for (int i = 0; i < relaxedBounds.Length; i++)
        {
            relaxedBounds[i] = _bounds[i] + t * _slackWeights[i];
        }

        return _solver.Solve(target, point);
    }
}
