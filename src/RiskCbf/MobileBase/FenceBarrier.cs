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
    private readonly BarrierFunction function = definition.Function;
    private readonly PoseCovariance curvature =
        definition.Function.Curvature is [_, ..] k ? PoseCovariance.FromRows(k) : default;

    private readonly PoseCovariance estimate =
        stateCovariance is null ? default : PoseCovariance.FromRows(stateCovariance);

    private readonly double[] gradient = new double[3];
    private double margin;
    private double nearest;
    private double floor;
    private double scale;
    private bool closing;

    public override int Count => 1;

    public override void Prepare(StoppingPath[] stop, double speed, double turnRate)
    {
        double start = Evaluate(stop[0].Poses[0], out _, out _), slope = 0, turnSlope = 0;
        (MinH, nearest) = (double.PositiveInfinity, start);
        foreach (StoppingPath path in stop)
        {
            foreach (ref readonly PathPose pose in path.Poses)
            {
                double value = Evaluate(pose, out double spread, out double sag), m = Margin(spread, sag);
                if (value - m < MinH)
                {
                    (margin, slope, turnSlope) = (m, double.Hypot(gradient[0], gradient[1]), Math.Abs(gradient[2]));
                }

                // Math.Min passes a NaN on, and the filter then falls back.
                (MinH, nearest) = (Math.Min(MinH, value - m), Math.Min(nearest, value));
            }
        }

        scale = Math.Max(double.Hypot(slope, turnSlope), definition.SlopeAtBoundary) is > 0 and var norm ? norm : 1;
        floor = Alpha * Math.Min(
            MinH, Reach(Math.Max(slope, definition.SlopeAtBoundary) * speed + turnSlope * turnRate));
        closing = nearest < start - Leeway(stop) * scale;
        Outlook = !closing || MinH >= 0 ? Outlook.Clear : nearest < 0 ? Outlook.IntoContact : Outlook.IntoMargin;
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
                double needed = marginOnly ? m : Math.Min(floor + m, closing ? Math.Max(nearest, m) : nearest);
                least = Math.Min(least, (value - needed) / scale);
            }
        }

        // Where h is not defined, the base may not go.
        return slack[0] = double.IsNaN(least) ? double.NegativeInfinity : least;
    }

    public override (double H, double Margin, double Scale) Describe(int index) => (MinH, margin, scale);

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
        double value = function.Evaluate([pose.X, pose.Y, pose.Yaw], gradient);
        PoseCovariance error = pose.Error.Plus(1, estimate);
        (spread, sag) = (Math.Sqrt(error.Along(gradient)), error.Trace(curvature) / 2);
        return Dense.IsFinite(gradient) && double.IsFinite(value) ? value : double.NaN;
    }
}
