using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>
/// One barrier of an ordinary set over (x, y, yaw), such as a geofence. With q its gradient, <c>∇²h ⪰ −K</c>, and P
/// the covariance of the pose and of its estimate, the margin is <c>κ sqrt(q'Pq) + tr(KP)/2ε</c>.
/// </summary>
internal sealed class FenceBarrier(BarrierDefinition definition, SetContext context, double[]? stateCovariance)
    : PathBarriers(definition.Name, context, 1)
{
    private readonly BarrierFunction _function = definition.Function;
    private readonly PoseCovariance _curvatureBound =
        definition.Function.Curvature is [_, ..] rows ? PoseCovariance.FromRows(rows) : default;

    private readonly PoseCovariance _estimateCovariance =
        stateCovariance is null ? default : PoseCovariance.FromRows(stateCovariance);

    private readonly double[] _gradient = new double[3];

    // What Prepare finds on the paths of a stop.
    private double _margin;
    private double _leastValue;
    private double _requiredClearance;
    private double _unitsPerMetre;
    private bool _approaching;

    public override int Count => 1;

    public override void Prepare(in Situation situation)
    {
        var (_, stopPaths, _, speed, turnRate) = situation;
        double startValue = SampleAt(stopPaths[0].Poses[0]).Value;
        double leastWithoutDrift = startValue;
        double slope = 0;
        double turnSlope = 0;
        MinH = double.PositiveInfinity;
        _leastValue = startValue;
        foreach (StoppingPath path in stopPaths)
        {
            foreach (ref readonly PathPose pose in path.Poses)
            {
                Sample sample = SampleAt(pose);
                double margin = Margin(sample);
                if (sample.Value - margin < MinH)
                {
                    _margin = margin;
                    slope = double.Hypot(_gradient[0], _gradient[1]);
                    turnSlope = Math.Abs(_gradient[2]);
                }

                // Math.Min passes a NaN on, and the filter then falls back.
                MinH = Math.Min(MinH, sample.Value - margin);
                _leastValue = Math.Min(_leastValue, sample.Value);
                if (!path.Drifts)
                {
                    leastWithoutDrift = Math.Min(leastWithoutDrift, sample.Value);
                }
            }
        }

        double gradientNorm = Math.Max(double.Hypot(slope, turnSlope), definition.SlopeAtBoundary);
        _unitsPerMetre = gradientNorm > 0 ? gradientNorm : 1;
        double approachRate = Math.Max(slope, definition.SlopeAtBoundary) * speed + turnSlope * turnRate;
        _requiredClearance = Alpha * Math.Min(MinH, InfluenceDistance(approachRate));
        _approaching = leastWithoutDrift < startValue - ApproachThreshold * _unitsPerMetre;
        StopOutcome = ClassifyStop();
    }

    public override double Evaluate(StoppingPath[] paths, SlackKind kind, Span<double> slack)
    {
        double least = MaxSlack;
        foreach (StoppingPath path in paths)
        {
            foreach (ref readonly PathPose pose in path.Poses[FirstPose(path, kind)..])
            {
                Sample sample = SampleAt(pose);
                double margin = Margin(sample);
                double required = kind == SlackKind.Clearance ? margin : RequiredValue(margin);
                least = Math.Min(least, (sample.Value - required) / _unitsPerMetre);
            }
        }

        // Where h is not defined, the base may not go.
        slack[0] = double.IsNaN(least) ? double.NegativeInfinity : least;
        return slack[0];
    }

    public override BarrierValue ValueOf(int index) => new(MinH, _margin, _unitsPerMetre);

    /// <summary>To leave, the linear term must take half of h (Cantelli), or the curvature the rest (Markov).</summary>
    public override double ExitProbability(in PathPose pose)
    {
        var (value, stdDev, curvatureLoss) = SampleAt(pose);
        return curvatureLoss > 0 && value > 0
            ? WorstCaseCvar.ChanceBelowZero(value / 2, stdDev) + 2 * curvatureLoss / value
            : WorstCaseCvar.ChanceBelowZero(value, stdDev);
    }

    private StopOutcome ClassifyStop()
    {
        if (!_approaching || MinH >= 0)
        {
            return StopOutcome.Clear;
        }

        return _leastValue < 0 ? StopOutcome.Collision : StopOutcome.InsideMargin;
    }

    /// <summary>The least value that meets the condition at a pose with this margin.</summary>
    private double RequiredValue(double margin)
    {
        double noWorseThanStop = _approaching ? Math.Max(_leastValue, margin) : _leastValue;
        return Math.Min(_requiredClearance + margin, noWorseThanStop);
    }

    private double Margin(in Sample sample) => Kappa * sample.StdDev + sample.CurvatureLoss / Epsilon;

    /// <summary>Also leaves the gradient at the pose in its field.</summary>
    private Sample SampleAt(in PathPose pose)
    {
        double value = _function.Evaluate([pose.X, pose.Y, pose.Yaw], _gradient);
        bool defined = Dense.IsFinite(_gradient) && double.IsFinite(value);
        PoseCovariance covariance = pose.Covariance.AddScaled(1, _estimateCovariance);
        return new(
            defined ? value : double.NaN,
            Math.Sqrt(covariance.VarianceAlong(_gradient)),
            covariance.TraceOfProduct(_curvatureBound) / 2);
    }

    /// <param name="Value">The barrier's value, or NaN where it is not defined.</param>
    /// <param name="StdDev"><c>sqrt(q'Pq)</c></param>
    /// <param name="CurvatureLoss"><c>tr(KP)/2</c>, the most that curvature takes off the value on average.</param>
    private readonly record struct Sample(double Value, double StdDev, double CurvatureLoss);
}
