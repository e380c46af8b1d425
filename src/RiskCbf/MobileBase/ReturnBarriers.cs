using System.Numerics;
using System.Runtime.CompilerServices;
using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>
/// One barrier for each return of a laser: its distance d from the footprint. With q the gradient of d in the pose
/// and P the pose's covariance, the margin is <c>κ sqrt(σ_range² + q'Pq)</c>.
/// </summary>
/// <remarks>
/// Neighbouring returns share a SIMD vector. A distance changes by at most <see cref="StoppingPath.Resolution"/> from
/// one pose to the next, so poses at which none of them can matter are skipped: conservative advancement. Most returns
/// need only one pose.
/// </remarks>
internal sealed class ReturnBarriers(ScanSet set, SetContext context) : PathBarriers(set.Name, context, Scan.MaxBeams)
{
    // More than any path has, and small enough to add to an index.
    private const double MaxPosesToSkip = 1e6;

    private readonly double _rangeVariance = set.RangeStdDev * set.RangeStdDev;

    // What Prepare finds for each return on the paths of a stop.
    private readonly double[] _h = new double[Scan.MaxBeams];
    private readonly double[] _margins = new double[Scan.MaxBeams];
    private readonly double[] _stopDistances = new double[Scan.MaxBeams];
    private readonly long[] _approachingMasks = new long[Scan.MaxBeams];

    // For each vector of returns, the least distance at the paths' first pose.
    private readonly double[] _startDistances = new double[Scan.MaxBeams / Lanes.Count];
    private double _influenceDistance;

    /// <summary>Set before each step.</summary>
    public Returns Returns { get; set; } = null!;

    public override int Count => Returns.PaddedCount;

    public override void Prepare(StoppingPath[] stopPaths, double speed, double turnRate)
    {
        _influenceDistance = InfluenceDistance(speed + Model.Footprint.MaxCornerDistance * turnRate);
        MinH = double.PositiveInfinity;
        StopOutcome = StopOutcome.Clear;
        double maxMargin = MaxMargin(stopPaths);
        for (int i = 0; i < Count; i += Lanes.Count)
        {
            PrepareVector(i, stopPaths, maxMargin);
        }
    }

    public override double Evaluate(
        StoppingPath[] paths, SlackKind kind, Span<double> slack, ReadOnlySpan<double> baseline)
    {
        double maxMargin = MaxMargin(paths);
        double alpha = kind == SlackKind.Clearance ? 0 : Alpha;
        double cutoff = alpha * _influenceDistance + maxMargin + MaxSlack;
        var leastOfAll = new Vector<double>(MaxSlack);
        for (int i = 0; i < Count; i += Lanes.Count)
        {
            if (!baseline.IsEmpty && Vector.GreaterThanAll(new(baseline[i..]), new Vector<double>(ActiveSlack)))
            {
                continue;
            }

            var least = new Vector<double>(MaxSlack);
            int firstWithinCutoff = PosesToAdvance(_startDistances[i / Lanes.Count] - cutoff) - 1;
            foreach (StoppingPath path in paths)
            {
                ReadOnlySpan<PathPose> poses = path.Poses;
                int first = Math.Max(firstWithinCutoff, FirstPose(path, kind));
                if (first < poses.Length)
                {
                    least = Vector.MinNative(least, LeastSlack(i, poses[first..], kind, alpha, maxMargin));
                }
            }

            least.CopyTo(slack[i..]);
            leastOfAll = Vector.MinNative(leastOfAll, least);
        }

        return Lanes.Min(leastOfAll);
    }

    public override BarrierValue ValueOf(int index) => new(_h[index], _margins[index], Scale: 1);

    /// <summary>
    /// To touch any return at all, the error must be as long as the least distance: Markov's inequality.
    /// </summary>
    public override double ExitProbability(in PathPose pose)
    {
        var least = new Vector<double>(double.PositiveInfinity);
        for (int i = 0; i < Count; i += Lanes.Count)
        {
            least = Vector.MinNative(least, Distance(pose, new(Returns.X[i..]), new(Returns.Y[i..]), out _));
        }

        double distance = Lanes.Min(least);
        double rmsError = pose.Covariance.RmsDisplacement(Model.Footprint.MaxCornerDistance);
        return distance > 0 ? (_rangeVariance + rmsError * rmsError) / (distance * distance) : 1;
    }

    /// <summary>The least distance that meets the condition at a pose with this margin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> RequiredDistance(
        Vector<double> margin, Vector<double> requiredClearance, Vector<double> stopDistance, Vector<long> approaching)
    {
        Vector<double> noWorseThanStop =
            Vector.ConditionalSelect(approaching, Vector.MaxNative(stopDistance, margin), stopDistance);
        return Vector.MinNative(requiredClearance + margin, noWorseThanStop);
    }

    /// <summary>How many poses on a distance with this much to spare must be looked at again.</summary>
    private static int PosesToAdvance(double spare) =>
        spare > 0 ? 1 + (int)double.MinNative(spare * (1 / StoppingPath.Resolution), MaxPosesToSkip) : 1;

    /// <summary>Works out h for the vector of returns that starts at an index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrepareVector(int index, StoppingPath[] stopPaths, double maxMargin)
    {
        var x = new Vector<double>(Returns.X[index..]);
        var y = new Vector<double>(Returns.Y[index..]);
        ref readonly PathPose start = ref stopPaths[0].Poses[0];
        Vector<double> startDistance = Distance(start, x, y, out Gradient gradient);
        double leastStartDistance = Lanes.Min(startDistance);
        _startDistances[index / Lanes.Count] = leastStartDistance;

        Vector<double> marginOfH = Margin(start, gradient);
        Vector<double> h = startDistance - marginOfH;
        Vector<double> leastDistance = startDistance;
        Vector<double> leastWithoutDrift = startDistance;

        // Beyond this, a return's exact h changes neither its condition nor the least h.
        double cutoff = Math.Max(_influenceDistance, Math.Min(MinH, Lanes.Min(h))) + maxMargin;
        foreach (StoppingPath path in stopPaths)
        {
            ReadOnlySpan<PathPose> poses = path.Poses;
            int k = PosesToAdvance(leastStartDistance - cutoff);
            while (k < poses.Length)
            {
                Vector<double> distance = Distance(poses[k], x, y, out gradient);
                Vector<double> margin = Margin(poses[k], gradient);
                marginOfH = Vector.ConditionalSelect(Vector.LessThan(distance - margin, h), margin, marginOfH);
                h = Vector.MinNative(h, distance - margin);
                leastDistance = Vector.MinNative(leastDistance, distance);
                k += PosesToAdvance(Lanes.Min(distance) - cutoff);
            }

            // The paths that drift come last.
            if (!path.Drifts)
            {
                leastWithoutDrift = leastDistance;
            }
        }

        Vector<long> approaching =
            Vector.LessThan(leastWithoutDrift, startDistance - new Vector<double>(ApproachThreshold));
        h.CopyTo(_h, index);
        marginOfH.CopyTo(_margins, index);
        leastDistance.CopyTo(_stopDistances, index);
        approaching.CopyTo(_approachingMasks, index);
        MinH = Math.Min(MinH, Lanes.Min(h));
        if (Lanes.AnyNegative(leastDistance, approaching))
        {
            StopOutcome = StopOutcome.Collision;
        }
        else if (StopOutcome == StopOutcome.Clear && Lanes.AnyNegative(h, approaching))
        {
            StopOutcome = StopOutcome.InsideMargin;
        }
    }

    /// <summary>The least slack along some poses, for the vector of returns that starts at an index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> LeastSlack(
        int index, ReadOnlySpan<PathPose> poses, SlackKind kind, double alpha, double maxMargin)
    {
        var x = new Vector<double>(Returns.X[index..]);
        var y = new Vector<double>(Returns.Y[index..]);
        var approaching = new Vector<long>(_approachingMasks, index);
        Vector<double> clearance = alpha * Vector.MinNative(new(_h, index), new Vector<double>(_influenceDistance));
        Vector<double> stopDistance =
            kind == SlackKind.Clearance ? new(double.PositiveInfinity) : new(_stopDistances, index);

        // From this distance on the slack is capped, so the pose's own margin is not needed.
        var least = new Vector<double>(MaxSlack);
        Vector<double> ample = RequiredDistance(new(maxMargin), clearance, stopDistance, approaching) + least;
        int k = 0;
        while (k < poses.Length)
        {
            Vector<double> distance = Distance(poses[k], x, y, out Gradient gradient);
            double spare = Lanes.Min(distance - ample);
            if (spare < 0)
            {
                Vector<double> margin = Margin(poses[k], gradient);
                Vector<double> required = RequiredDistance(margin, clearance, stopDistance, approaching);
                least = Vector.MinNative(least, distance - required);
            }

            k += PosesToAdvance(spare);
        }

        return least;
    }

    /// <summary>A bound on the margin of every return at every pose.</summary>
    private double MaxMargin(StoppingPath[] paths)
    {
        double rmsError = 0;
        foreach (StoppingPath path in paths)
        {
            rmsError = Math.Max(rmsError, path.MaxRmsError);
        }

        return Kappa * Math.Sqrt(_rangeVariance + rmsError * rmsError);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Distance(in PathPose pose, Vector<double> x, Vector<double> y, out Gradient gradient)
    {
        Vector<double> dx = x - new Vector<double>(pose.X);
        Vector<double> dy = y - new Vector<double>(pose.Y);
        Vector<double> forward = dx * pose.Cos + dy * pose.Sin;
        Vector<double> left = dy * pose.Cos - dx * pose.Sin;
        Vector<double> distance = Model.Footprint.Distance(forward, left, out var normalX, out var normalY);
        gradient = new(
            X: normalX * pose.Cos - normalY * pose.Sin,
            Y: normalX * pose.Sin + normalY * pose.Cos,
            Yaw: forward * normalY - left * normalX);
        return distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Margin(in PathPose pose, in Gradient gradient)
    {
        Vector<double> poseVariance = pose.Covariance.VarianceAlong(gradient.X, gradient.Y, gradient.Yaw);
        return Kappa * Vector.SquareRoot(new Vector<double>(_rangeVariance) + poseVariance);
    }

    private readonly record struct Gradient(Vector<double> X, Vector<double> Y, Vector<double> Yaw);
}
