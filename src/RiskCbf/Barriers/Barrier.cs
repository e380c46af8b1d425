using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Barriers;

/// <summary>
/// One barrier in one filter: the user's h, the condition that keeps it, and their values in this step.
/// </summary>
internal sealed class Barrier
{
    // A condition counts as met when it is violated by less than this fraction of the magnitudes of its terms.
    private const double Rounding = 1e-12;

    // States count as at least this large. A condition whose terms are all zero is then met within 1e-18.
    private const double MinStateMagnitude = 1e-6;

    // The last step met its condition only to rounding, so a lookahead may now be negative by a little more.
    private const double LookaheadRounding = 10 * Rounding;

    // The ways of splitting h between its linear term and its curvature that the exit probability tries.
    private static readonly double[] LinearFractions = [0.1, 0.5, 0.9];

    private readonly Disturbance _disturbance;
    private readonly DisturbanceEstimator? _estimator;
    private readonly double[]? _stateCovariance;
    private readonly Uncertainty? _uncertainty;
    private readonly double _dt;
    private readonly double[] _gradient;
    private readonly double[] _scratch;
    private readonly double _minStateVariance;
    private readonly double _slopeAtBoundary;

    // E[½ w'Kw]: the most that the curvature takes off h, on average.
    private readonly double _meanCurvatureLoss;

    // What h must be after the step: αh(x), plus the margins for an uncertain state and for the errors seen.
    private double _requiredValue;
    private double _extraMargin;
    private double _magnitudeAtState;
    private double _risk;

    /// <param name="definition">The barrier.</param>
    /// <param name="context">Its filter.</param>
    /// <param name="set">The name of its set.</param>
    /// <param name="stateCovariance">The configured covariance of the state's error, if there is one.</param>
    /// <param name="uncertainty">The covariances of each step, if a state may come with its own.</param>
    /// <param name="isEstimated">Whether the disturbance is a Kalman filter's, and so known only in the step.</param>
    public Barrier(
        BarrierDefinition definition,
        SetContext context,
        string set,
        double[]? stateCovariance,
        Uncertainty? uncertainty = null,
        bool isEstimated = false)
    {
        _uncertainty = uncertainty;
        _dt = context.Dt ?? 0;
        Name = definition.Name;
        Function = definition.Function;
        Set = set;
        Alpha = context.Alpha;
        Epsilon = context.Epsilon;
        _disturbance = context.Disturbance;
        _estimator = context.Estimator;
        _stateCovariance = stateCovariance;
        _gradient = new double[_disturbance.Dimension];
        _scratch = new double[_disturbance.Dimension];

        LookaheadChain = Lookahead.Chain(definition, isEstimated ? context.WithoutNoise() : context, set);
        LookaheadSteps = LookaheadChain.Count - 1;
        if (LookaheadSteps == 0)
        {
            Condition = definition.Condition ?? Condition.For(Function, _disturbance, Epsilon);
            _slopeAtBoundary = definition.SlopeAtBoundary;
        }
        else
        {
            Condition = Condition.For(LookaheadChain[^1], _disturbance, Epsilon);
        }

        if (isEstimated)
        {
            Condition = new EstimateCondition(Condition.Function, Condition.Convexity, uncertainty!, Epsilon);
        }

        bool isConvex = Condition.Convexity == Convexity.Convex;
        if (stateCovariance is not null && isConvex && Condition.Function is Quadric ellipsoid)
        {
            // Deep inside, ∇h says nothing of the place where the next step may land. So the worst place counts.
            _minStateVariance = LargestVarianceOnBoundary(ellipsoid, stateCovariance);
        }

        _meanCurvatureLoss = Dense.Dot(Function.Curvature, _disturbance.Covariance) / 2;
    }

    public string Name { get; }

    /// <summary>The name of the safe set that this barrier belongs to.</summary>
    public string Set { get; }

    public BarrierFunction Function { get; }

    /// <summary>The condition on <see cref="Function"/>, or on what stands in for it after a lookahead.</summary>
    public Condition Condition { get; }

    /// <summary><see cref="Function"/>, and then each function that stands in for it in a lookahead.</summary>
    public IReadOnlyList<BarrierFunction> LookaheadChain { get; }

    /// <summary>What the margins are made from. A correlation is part of its covariance.</summary>
    public Disturbance Disturbance => _disturbance;

    public double Alpha { get; }

    public double Epsilon { get; }

    /// <summary>The relative degree of h less one: how many further steps the input needs to reach it.</summary>
    public int LookaheadSteps { get; }

    /// <summary>h(x)</summary>
    public double Value { get; private set; }

    /// <summary>
    /// By how much a lookahead is negative at this state. The condition on h is then violated whatever the input.
    /// </summary>
    public double LookaheadViolation { get; private set; }

    /// <summary>Units of the condition for each unit of distance between states.</summary>
    public double Scale { get; private set; }

    /// <summary><c>R[−h(z + w)] + αh(x)</c> at the last evaluation. The condition is that it is not positive.</summary>
    public double Excess => _risk + _requiredValue;

    /// <summary>The gradient of <see cref="Excess"/> in z.</summary>
    public ReadOnlySpan<double> Gradient => _gradient;

    /// <summary>How much of <see cref="Excess"/> may be rounding.</summary>
    public double Tolerance { get; private set; }

    public bool IsMet => Excess <= Tolerance;

    /// <summary>Evaluates every condition at an input. Returns false if one of them is not finite there.</summary>
    public static bool EvaluateAll(Barrier[] barriers, Prediction prediction, ReadOnlySpan<double> input)
    {
        bool inputChanged = prediction.Apply(input);
        bool finite = true;
        foreach (Barrier barrier in barriers)
        {
            if (inputChanged)
            {
                barrier.Evaluate(prediction);
            }

            // The tolerance sums the magnitudes of the value and the gradient, so it is finite only if they are.
            finite &= double.IsFinite(barrier.Tolerance);
        }

        return finite;
    }

    /// <summary>Works out what depends on the state alone. Returns false if h is not finite there.</summary>
    public bool Prepare(Prediction prediction)
    {
        ReadOnlySpan<double> x = prediction.State;
        Span<double> gradient = _scratch;
        Function.SetTime(prediction.Time);
        Value = Function.Evaluate(x, gradient);
        Function.SetTime(prediction.Time + _dt);
        LookaheadViolation = 0;
        _extraMargin = ExtraMargin(gradient);

        // After the loop, the value and the gradient are those of the function that the condition is on.
        double value = Value;
        double chainMargin = 0;
        for (int step = 1; step <= LookaheadSteps; step++)
        {
            // The chain of an estimate was built without noise, so each of its functions is lowered here.
            if (Condition is EstimateCondition estimate)
            {
                chainMargin = (1 - Alpha) * chainMargin + estimate.Margin(LookaheadChain[step - 1], gradient);
            }

            value = LookaheadChain[step].Evaluate(x, gradient);

            // The last function's extra margin lowers this one, whose condition then loses 1 − α of that.
            _extraMargin = (1 - Alpha) * _extraMargin + ExtraMargin(gradient);
            double tolerance = LookaheadRounding * Dense.Norm(gradient) * (MinStateMagnitude + Dense.Norm(x));
            if (chainMargin - value > tolerance)
            {
                LookaheadViolation = Math.Max(LookaheadViolation, chainMargin - value);
            }
        }

        // Taking δ off h takes (1 − α)δ off its condition.
        _requiredValue = Alpha * value + (1 - Alpha) * (chainMargin + StateUncertaintyMargin(gradient)) + _extraMargin;
        double slope = Math.Max(Dense.Norm(gradient), _slopeAtBoundary);
        Scale = slope > 0 && double.IsFinite(slope) ? slope : 1;
        _magnitudeAtState = Math.Abs(value) + MinStateMagnitude * Scale;
        Condition.Prepare(prediction.Drift);
        return double.IsFinite(Value + _requiredValue);
    }

    /// <summary>The margin that the condition keeps for the disturbance, at the last evaluation.</summary>
    public double Margin(Prediction prediction)
    {
        if (Condition is FaceCondition face)
        {
            return face.Margin + _extraMargin;
        }

        return _risk + Condition.Function.Evaluate(prediction.Next, _scratch) + _extraMargin;
    }

    /// <summary>
    /// By how much the uncertainty of the state lowers the condition's h where it has this gradient:
    /// <c>κ sqrt(∇h'C∇h)</c>.
    /// </summary>
    public double StateUncertaintyMargin(ReadOnlySpan<double> gradient)
    {
        bool isGiven = _uncertainty is { IsGiven: true };
        double[]? covariance = isGiven ? _uncertainty!.State : _stateCovariance;
        if (covariance is null)
        {
            return 0;
        }

        double variance = Math.Max(Dense.QuadraticForm(covariance, gradient), _minStateVariance);
        if (isGiven && Condition.Convexity == Convexity.Convex && Condition.Function is Quadric ellipsoid)
        {
            // The trace bounds the eigenvalue of LargestVarianceOnBoundary, and needs no decomposition.
            variance = Math.Max(variance, 2 * ellipsoid.Height * Dense.Dot(ellipsoid.Curvature, covariance));
        }

        return WorstCaseCvar.Kappa(Epsilon) * Math.Sqrt(variance);
    }

    /// <summary>A bound on the probability that <c>h(z + w) &lt; 0</c>, at the last evaluation.</summary>
    public double ExitProbability(Prediction prediction)
    {
        double h = Function.Evaluate(prediction.Next, _scratch);
        double fromMoments = ExitProbability(h, _scratch);
        if (_estimator is not null)
        {
            double bias = Dense.Dot(_scratch, _estimator.Mean) - Dense.Dot(_scratch, _disturbance.Mean);
            double stddev = Math.Sqrt(_estimator.VarianceAlong(_scratch));
            fromMoments = Math.Max(fromMoments, WorstCaseCvar.ChanceBelowZero(h + bias, stddev));
        }

        // A CVaR of −h that is not positive bounds the probability by ε.
        double fromRisk = LookaheadSteps == 0 && _risk + _extraMargin <= 0 ? Epsilon : 1;
        return Math.Min(fromMoments, fromRisk);
    }

    /// <summary>A bound on the probability that <c>h(z + w) &lt; 0</c>, from h and its gradient at z.</summary>
    public double ExitProbability(double h, ReadOnlySpan<double> gradient)
    {
        double stddev = _disturbance.StdDevAlong(gradient);
        double meanCurvatureLoss = _meanCurvatureLoss;
        if (_uncertainty is { IsTracked: true })
        {
            // The true next state differs from z by the estimate's next correction and by its remaining error.
            double variance =
                Dense.QuadraticForm(_uncertainty.Step, gradient) + Dense.QuadraticForm(_uncertainty.State, gradient);
            stddev = Math.Sqrt(Math.Max(variance, 0));
            meanCurvatureLoss = Dense.Dot(Function.Curvature, _uncertainty.Step) / 2
                + Dense.Dot(Function.Curvature, _uncertainty.State) / 2;
        }

        if (meanCurvatureLoss <= 0)
        {
            return WorstCaseCvar.ChanceBelowZero(h, stddev);
        }

        if (!(h > 0))
        {
            return 1;
        }

        // To leave, the linear term must take a fraction of h (Cantelli), or the curvature the rest (Markov).
        double bound = 1;
        foreach (double fraction in LinearFractions)
        {
            double byLinearTerm = WorstCaseCvar.ChanceBelowZero(fraction * h, stddev);
            double byCurvature = meanCurvatureLoss / ((1 - fraction) * h);
            bound = Math.Min(bound, byLinearTerm + byCurvature);
        }

        return bound;
    }

    /// <summary>The largest <c>∇h'C∇h</c> on the surface of an ellipsoid.</summary>
    private static double LargestVarianceOnBoundary(Quadric ellipsoid, double[] stateCovariance)
    {
        int n = ellipsoid.Center.Length;
        double[] whitened = Dense.Congruence(ellipsoid.Curvature, Symmetric.Factor(stateCovariance, n), n);
        return 2 * ellipsoid.Height * Symmetric.LargestEigenvalue(whitened, n);
    }

    private double ExtraMargin(ReadOnlySpan<double> gradient) =>
        _estimator?.ExtraMargin(gradient, _disturbance, Epsilon, Alpha) ?? 0;

    private void Evaluate(Prediction prediction)
    {
        _risk = Condition.Risk(prediction.Next, _gradient);
        double magnitude = _magnitudeAtState + Math.Abs(_risk);
        for (int i = 0; i < _gradient.Length; i++)
        {
            magnitude += Math.Abs(_gradient[i]) * prediction.Magnitudes[i];
        }

        Tolerance = Rounding * magnitude;
    }
}
