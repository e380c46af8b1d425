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
    private readonly PoseCovariance _curvature =
        definition.Function.Curvature is [_, ..] k ? PoseCovariance.FromRows(k) : default;

    private readonly PoseCovariance _estimate =
        stateCovariance is null ? default : PoseCovariance.FromRows(stateCovariance);

    private readonly double[] _gradient = new double[3];
    private double _margin;
    private double _nearest;
    private double _floor;
    private double _scale;
    private bool _closing;

    public override int Count => 1;

    public override void Prepare(StoppingPath[] stop, double speed, double turnRate)
    {
        double start = Evaluate(stop[0].Poses[0], out _, out _), driven = start, slope = 0, turnSlope = 0;
        (MinH, _nearest) = (double.PositiveInfinity, start);
        foreach (StoppingPath path in stop)
        {
            foreach (ref readonly PathPose pose in path.Poses)
            {
                double value = Evaluate(pose, out double spread, out double sag), m = Margin(spread, sag);
                if (value - m < MinH)
                {
                    (_margin, slope, turnSlope) = (m, double.Hypot(_gradient[0], _gradient[1]), Math.Abs(_gradient[2]));
                }

                // Math.Min passes a NaN on, and the filter then falls back.
                (MinH, _nearest) = (Math.Min(MinH, value - m), Math.Min(_nearest, value));
                driven = path.Drifts ? driven : Math.Min(driven, value);
            }
        }

        _scale = Math.Max(double.Hypot(slope, turnSlope), definition.SlopeAtBoundary) is > 0 and var norm ? norm : 1;
        _floor = Alpha * Math.Min(
            MinH, Reach(Math.Max(slope, definition.SlopeAtBoundary) * speed + turnSlope * turnRate));
        _closing = driven < start - Creep * _scale;
        Outlook = !_closing || MinH >= 0 ? Outlook.Clear : _nearest < 0 ? Outlook.IntoContact : Outlook.IntoMargin;
    }

    public override double Measure(
        StoppingPath[] paths, bool marginOnly, Span<double> slack, ReadOnlySpan<double> earlier)
    {
        double least = Band;
        foreach (StoppingPath path in paths)
        {
            foreach (ref readonly PathPose pose in path.Poses[(marginOnly ? 0 : path.CommittedCount)..])
            {
                double value = Evaluate(pose, out double spread, out double sag), m = Margin(spread, sag);
                double needed = marginOnly ? m : Math.Min(_floor + m, _closing ? Math.Max(_nearest, m) : _nearest);
                least = Math.Min(least, (value - needed) / _scale);
            }
        }

        // Where h is not defined, the base may not go.
        return slack[0] = double.IsNaN(least) ? double.NegativeInfinity : least;
    }

    public override (double H, double Margin, double Scale) Describe(int index) => (MinH, _margin, _scale);

    /// <summary>To leave, the linear term must take half of h (Cantelli), or the curvature the rest (Markov).</summary>
    public override double ExitProbability(in PathPose pose)
    {
        double value = Evaluate(pose, out double spread, out double sag);
        return sag > 0 && value > 0
            ? WorstCaseCvar.ChanceBelowZero(value / 2, spread) + 2 * sag / value
            : WorstCaseCvar.ChanceBelowZero(value, spread);
    }

    private double Margin(double spread, double sag) => Kappa * spread + sag / Epsilon;

    private double Evaluate(in PathPose pose, out double spread, out double sag)
    {
        double value = _function.Evaluate([pose.X, pose.Y, pose.Yaw], _gradient);
        PoseCovariance error = pose.Error.Plus(1, _estimate);
        (spread, sag) = (Math.Sqrt(error.Along(_gradient)), error.Trace(_curvature) / 2);
        return Dense.IsFinite(_gradient) && double.IsFinite(value) ? value : double.NaN;
    }
}
