using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RiskCbf.MobileBase;

/// <summary>
/// One barrier for each return of a laser: its distance d from the footprint. With q the gradient of d in the pose
/// and P the pose's covariance, the margin is <c>κ sqrt(σ_range² + q'Pq)</c>.
/// </summary>
/// <remarks>
/// Neighbouring returns share a vector. A distance changes by at most <see cref="StoppingPath.Resolution"/> from one
/// pose to the next, so poses at which none of them can matter are passed over. Most returns need only one pose.
/// </remarks>
internal sealed class ReturnBarriers(ScanSet set, SetContext context) : PathBarriers(set.Name, context, Scan.MaxBeams)
{
    private readonly double _variance = set.RangeStdDev * set.RangeStdDev;
    private readonly double[] _h = new double[Scan.MaxBeams];
    private readonly double[] _margins = new double[Scan.MaxBeams];
    private readonly double[] _nearest = new double[Scan.MaxBeams];
    private readonly long[] _closing = new long[Scan.MaxBeams];

    // For each vector of returns, the least distance at the paths' first pose.
    private readonly double[] _startDistances = new double[Scan.MaxBeams / Width];
    private double _reach;

    /// <summary>Set before each step.</summary>
    public Returns Returns { get; set; } = null!;

    public override int Count => Returns.PaddedCount;

    private static int Width => Vector<double>.Count;

    public override void Prepare(StoppingPath[] stop, double speed, double turnRate)
    {
        _reach = Reach(speed + Model.Footprint.Lever * turnRate);
        (MinH, Outlook) = (double.PositiveInfinity, Outlook.Clear);
        double mostMargin = MostMargin(stop);
        for (int i = 0; i < Count; i += Width)
        {
            Vector<double> x = new(Returns.X[i..]), y = new(Returns.Y[i..]);
            ref readonly PathPose first = ref stop[0].Poses[0];
            Vector<double> start = Distance(first, x, y, out Gradient q), margin = Margin(first, q);
            Vector<double> least = start, driven = start, clearance = start - margin;
            double startDistance = _startDistances[i / Width] = Least(start);

            // Beyond this, a return's exact h changes neither its condition nor the least h.
            double matters = Math.Max(_reach, Math.Min(MinH, Least(clearance))) + mostMargin;
            foreach (StoppingPath path in stop)
            {
                ReadOnlySpan<PathPose> poses = path.Poses;
                for (int k = Stride(startDistance - matters); k < poses.Length;)
                {
                    Vector<double> d = Distance(poses[k], x, y, out q), m = Margin(poses[k], q);
                    margin = Vector.ConditionalSelect(Vector.LessThan(d - m, clearance), m, margin);
                    (least, clearance) = (Vector.MinNative(least, d), Vector.MinNative(clearance, d - m));
                    k += Stride(Least(d) - matters);
                }

                // The paths that drift come last.
                driven = path.Drifts ? driven : least;
            }

            clearance.CopyTo(_h, i);
            margin.CopyTo(_margins, i);
            least.CopyTo(_nearest, i);
            MinH = Math.Min(MinH, Least(clearance));
            Vector<long> closes = Vector.LessThan(driven, start - new Vector<double>(Creep));
            closes.CopyTo(_closing, i);
            Outlook = AnyNegative(closes, least) ? Outlook.IntoContact
                : AnyNegative(closes, clearance) && Outlook == Outlook.Clear ? Outlook.IntoMargin
                : Outlook;
        }
    }

    public override double Measure(
        StoppingPath[] paths, bool marginOnly, Span<double> slack, ReadOnlySpan<double> earlier)
    {
        Vector<double> band = new(Band), worst = band, mostMargin = new(MostMargin(paths));
        double alpha = marginOnly ? 0 : Alpha, matters = alpha * _reach + mostMargin[0] + Band;
        for (int i = 0; i < Count; i += Width)
        {
            if (!earlier.IsEmpty && Vector.GreaterThanAll(new(earlier[i..]), new Vector<double>(Tight)))
            {
                continue;
            }

            Vector<double> least = band;
            int firstPose = Stride(_startDistances[i / Width] - matters) - 1;
            foreach (StoppingPath path in paths)
            {
                // The committed poses are those of a stop too, so they come no nearer than it.
                ReadOnlySpan<PathPose> poses = path.Poses;
                int k = Math.Max(firstPose, marginOnly ? 0 : path.CommittedCount);
                if (k >= poses.Length)
                {
                    continue;
                }

                Vector<double> x = new(Returns.X[i..]), y = new(Returns.Y[i..]);
                Vector<double> floor = alpha * Vector.MinNative(new(_h, i), new Vector<double>(_reach));
                Vector<double> cap = marginOnly ? new(double.PositiveInfinity) : new(_nearest, i);
                Vector<long> closes = new(_closing, i);
                Vector<double> enough = Needed(mostMargin, floor, cap, closes) + band;
                while (k < poses.Length)
                {
                    Vector<double> d = Distance(poses[k], x, y, out Gradient q);
                    double spare = Least(d - enough);
                    if (spare < 0)
                    {
                        least = Vector.MinNative(least, d - Needed(Margin(poses[k], q), floor, cap, closes));
                    }

                    k += Stride(spare);
                }
            }

            least.CopyTo(slack[i..]);
            worst = Vector.MinNative(worst, least);
        }

        return Least(worst);
    }

    public override (double H, double Margin, double Scale) Describe(int index) => (_h[index], _margins[index], 1);

    /// <summary>
    /// To touch any return at all, the error must be as long as the least distance: Markov's inequality.
    /// </summary>
    public override double ExitProbability(in PathPose pose)
    {
        var least = new Vector<double>(double.PositiveInfinity);
        for (int i = 0; i < Count; i += Width)
        {
            least = Vector.MinNative(least, Distance(pose, new(Returns.X[i..]), new(Returns.Y[i..]), out _));
        }

        double distance = Least(least), spread = pose.Error.Spread(Model.Footprint.Lever);
        return distance > 0 ? (_variance + spread * spread) / (distance * distance) : 1;
    }

    /// <summary>The least distance that passes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Needed(
        Vector<double> margin, Vector<double> floor, Vector<double> cap, Vector<long> closes) =>
        Vector.MinNative(floor + margin, Vector.ConditionalSelect(closes, Vector.MaxNative(cap, margin), cap));

    private static bool AnyNegative(Vector<long> lanes, Vector<double> values) =>
        (lanes & Vector.LessThan(values, Vector<double>.Zero)) != Vector<long>.Zero;

    /// <summary>How many poses on a distance with this much to spare must be looked at again.</summary>
    private static int Stride(double spare) =>
        spare > 0 ? 1 + (int)double.MinNative(spare * (1 / StoppingPath.Resolution), 1e6) : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Least(Vector<double> values)
    {
        if (Vector<double>.Count == 4)
        {
            Vector128<double> pair = Vector128.MinNative(
                values.AsVector256().GetLower(), values.AsVector256().GetUpper());
            return double.MinNative(pair[0], pair[1]);
        }

        double least = values[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            least = double.MinNative(least, values[lane]);
        }

        return least;
    }

    private double MostMargin(StoppingPath[] paths)
    {
        double spread = 0;
        foreach (StoppingPath path in paths)
        {
            spread = Math.Max(spread, path.Spread);
        }

        return Kappa * Math.Sqrt(_variance + spread * spread);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Distance(in PathPose pose, Vector<double> x, Vector<double> y, out Gradient q)
    {
        Vector<double> dx = x - new Vector<double>(pose.X), dy = y - new Vector<double>(pose.Y);
        Vector<double> forward = dx * pose.Cos + dy * pose.Sin, left = dy * pose.Cos - dx * pose.Sin;
        Vector<double> distance = Model.Footprint.Distance(forward, left, out var nx, out var ny);
        q = new(nx * pose.Cos - ny * pose.Sin, nx * pose.Sin + ny * pose.Cos, forward * ny - left * nx);
        return distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Margin(in PathPose pose, in Gradient q) =>
        Kappa * Vector.SquareRoot(new Vector<double>(_variance) + pose.Error.Along(q.X, q.Y, q.Yaw));

    private readonly record struct Gradient(Vector<double> X, Vector<double> Y, Vector<double> Yaw);
}
