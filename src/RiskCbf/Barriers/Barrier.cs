using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// One barrier in one filter: the user's h, the condition that keeps it, and their values in this step.
/// </summary>
internal sealed class Barrier
{
    // A condition counts as met when it is missed by less than this share of the sizes of its terms.
    private const double Rounding = 1e-12;

    private static readonly double[] Shares = [0.1, 0.5, 0.9];

    private readonly Disturbance _disturbance;
    private readonly double[]? _stateCovariance;
    private readonly double[] _gradient;
    private readonly double[] _scratch;
    private readonly double _leastStateVariance;
    private readonly double _meanSag;
    private readonly double _scaleAtBoundary;
    private double _floor;
    private double _sizeNow;
    private double _risk;

    public Barrier(BarrierDefinition definition, SetContext context, string set, double[]? stateCovariance)
    {
        (Name, Function, Set) = (definition.Name, definition.Function, set);
        (Alpha, Epsilon, _disturbance) = (context.Alpha, context.Epsilon, context.Disturbance);
        Stages = Lookahead.Stages(definition, context, set);
        LookaheadSteps = Stages.Count - 1;
        Condition = (LookaheadSteps == 0 ? definition.Condition : null)
            ?? Condition.For(Stages[^1], _disturbance, Epsilon);
        _stateCovariance = stateCovariance;
        (_gradient, _scratch) = (new double[_disturbance.Dimension], new double[_disturbance.Dimension]);
        _scaleAtBoundary = LookaheadSteps == 0 ? definition.SlopeAtBoundary : 0;
        if (stateCovariance is not null && Condition is { Shape: Shape.Convex, Function: Quadric ellipsoid })
        {
            // Deep inside, ∇h says nothing of the place where the next step may land. So the worst place counts.
            int n = _disturbance.Dimension;
            var whitened = new double[n * n];
            Dense.AddCongruence(whitened, 1, ellipsoid.Curvature, Symmetric.Factor(stateCovariance, n), n);
            _leastStateVariance = 2 * ellipsoid.Height * Symmetric.Eigen(whitened, n).Values[^1];
        }

        _meanSag = Dense.Dot(Function.Curvature, _disturbance.Covariance) / 2;
    }

    public string Name { get; }

    /// <summary>The name of the safe set that this barrier belongs to.</summary>
    public string Set { get; }

    public BarrierFunction Function { get; }

    /// <summary>The condition on <see cref="Function"/>, or on what stands in for it after a lookahead.</summary>
    public Condition Condition { get; }

    /// <summary><see cref="Function"/>, and then each function that stands in for it in a lookahead.</summary>
    public IReadOnlyList<BarrierFunction> Stages { get; }

    public double Alpha { get; }

    public double Epsilon { get; }

    /// <summary>How many steps the input needs to reach h, less one.</summary>
    public int LookaheadSteps { get; }

    /// <summary>h(x)</summary>
    public double Value { get; private set; }

    /// <summary>
    /// By how much a lookahead is negative at this state. The condition on h is then missed whatever the input.
    /// </summary>
    public double Overrun { get; private set; }

    /// <summary>Units of the condition for each unit of distance between states.</summary>
    public double Scale { get; private set; }

    /// <summary><c>R[−h(z + w)] + αh(x)</c> at the last evaluation. The condition is that it is not positive.</summary>
    public double Excess => _risk + _floor;

    /// <summary>The gradient of <see cref="Excess"/> in z.</summary>
    public ReadOnlySpan<double> Gradient => _gradient;

    /// <summary>How much of <see cref="Excess"/> may be rounding.</summary>
    public double Tolerance { get; private set; }

    public bool IsMet => Excess <= Tolerance;

    /// <summary>Evaluates every condition at an input. Returns false if one of them is not finite there.</summary>
    public static bool EvaluateAll(Barrier[] barriers, Prediction prediction, ReadOnlySpan<double> input)
    {
        bool moved = prediction.Apply(input), finite = true;
        foreach (Barrier barrier in barriers)
        {
            if (moved)
            {
                barrier.Evaluate(prediction);
            }

            finite &= double.IsFinite(barrier.Tolerance);
        }

        return finite;
    }

    /// <summary>Works out what depends on the state alone. Returns false if h is not finite there.</summary>
    public bool Prepare(Prediction prediction)
    {
        ReadOnlySpan<double> x = prediction.State;
        Value = Function.Evaluate(x, _scratch);
        Overrun = 0;
        double kept = Value;
        for (int stage = 1; stage <= LookaheadSteps; stage++)
        {
            kept = Stages[stage].Evaluate(x, _scratch);
            Overrun = -kept > 10 * Rounding * Dense.Norm(_scratch) * (1e-6 + Dense.Norm(x))
                ? Math.Max(Overrun, -kept)
                : Overrun;
        }

        // Taking δ off h takes (1 − α)δ off its condition.
        _floor = Alpha * kept + (1 - Alpha) * ShrinkAlong(_scratch);
        Scale = Math.Max(Dense.Norm(_scratch), _scaleAtBoundary) is > 0 and < double.PositiveInfinity and var s ? s : 1;

        // The last term lets a condition whose terms are all zero be met by a state within 1e-18 of the boundary.
        _sizeNow = Math.Abs(kept) + 1e-6 * Scale;
        Condition.Prepare(prediction.Drift);
        return double.IsFinite(Value + _floor);
    }

    /// <summary>The room that the condition keeps for the disturbance, at the last evaluation.</summary>
    public double Margin(Prediction prediction) =>
        Condition is FaceCondition face ? face.Margin : _risk + Condition.Function.Evaluate(prediction.Next, _scratch);

    /// <summary>
    /// By how much the uncertainty of the state lowers the condition's h where it has this gradient:
    /// <c>κ sqrt(∇h'C∇h)</c>.
    /// </summary>
    public double ShrinkAlong(ReadOnlySpan<double> slope) => _stateCovariance is null ? 0
        : WorstCaseCvar.Kappa(Epsilon)
            * Math.Sqrt(Math.Max(Dense.QuadraticForm(_stateCovariance, slope), _leastStateVariance));

    /// <summary>A bound on the probability that <c>h(z + w) &lt; 0</c>, at the last evaluation.</summary>
    public double ExitProbability(Prediction prediction) => Math.Min(
        ExitProbability(Function.Evaluate(prediction.Next, _scratch), _scratch),
        LookaheadSteps == 0 && _risk <= 0 ? Epsilon : 1);

    /// <summary>A bound on the probability that <c>h(z + w) &lt; 0</c>, from h and its gradient at z.</summary>
    public double ExitProbability(double h, ReadOnlySpan<double> slope)
    {
        double spread = _disturbance.Spread(slope), bound = 1;
        if (_meanSag <= 0 || !(h > 0))
        {
            return _meanSag <= 0 ? WorstCaseCvar.ChanceBelowZero(h, spread) : 1;
        }

        // To leave, the linear term must take a share of h (Cantelli), or the curvature the rest (Markov).
        foreach (double share in Shares)
        {
            bound = Math.Min(bound, WorstCaseCvar.ChanceBelowZero(share * h, spread) + _meanSag / ((1 - share) * h));
        }

        return bound;
    }

    private void Evaluate(Prediction prediction)
    {
        _risk = Condition.Risk(prediction.Next, _gradient);
        double size = _sizeNow + Math.Abs(_risk);
        for (int i = 0; i < _gradient.Length; i++)
        {
            size += Math.Abs(_gradient[i]) * prediction.Sizes[i];
        }

        Tolerance = Rounding * size;
    }
}
