using System.Numerics;
using System.Runtime.CompilerServices;
using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>
/// One barrier for each return of a sensor: its distance d from the footprint. With q the gradient of d in the pose,
/// P the pose's covariance and σ² the return's own variance, the margin is <c>κ sqrt(σ² + q'Pq)</c>.
/// </summary>
/// <remarks>
/// <para>
/// Only a return that is in the way slows the base down ahead of its margin: one that the footprint would touch if the
/// nominal command went on. So driving along a wall, or between two door posts, uses up no room.
/// </para>
/// <para>
/// Neighbouring returns share a SIMD vector. A distance changes by at most <see cref="StoppingPath.Resolution"/> from
/// one pose to the next, so poses at which none of them can matter are skipped: conservative advancement. Most returns
/// need only one pose.
/// </para>
/// </remarks>
internal sealed class ReturnBarriers(int sensor, SensorSet set, SetContext context)
    : PathBarriers(set.Name, context, set.Capacity)
{
    /// <summary>The most vectors of returns in the working set.</summary>
    public const int MaxWorkingSet = 32;

    // So many vectors join the working set at a time.
    private const int WorkingSetGrowth = 4;

    // More than any path has, and small enough to add to an index.
    private const double MaxPosesToSkip = 1e6;

    // What Prepare finds for each return on the paths of a stop.
    private readonly double[] _h = new double[set.Capacity];
    private readonly double[] _margins = new double[set.Capacity];
    private readonly double[] _stopDistances = new double[set.Capacity];
    private readonly double[] _requiredClearances = new double[set.Capacity];
    private readonly long[] _approachingMasks = new long[set.Capacity];
    private readonly VectorBounds[] _bounds = new VectorBounds[set.Capacity / Lanes.Count];
    private readonly int[] _workingSet = new int[MaxWorkingSet];
    private int _workingSetCount;
    private Returns _returns = null!;
    private Footprint _footprint = null!;
    private double _influenceDistance;

    public override int Count => _returns.PaddedCount;

    public override int MaxRows => MaxWorkingSet * Lanes.Count;

    public override void Prepare(in Situation situation)
    {
        _returns = situation.Memory.Sensors[sensor].Returns;
        _footprint = situation.Memory.Footprint;
        _influenceDistance = InfluenceDistance(situation.Speed + _footprint.MaxCornerDistance * situation.TurnRate);
        _workingSetCount = 0;
        MinH = double.PositiveInfinity;
        StopOutcome = StopOutcome.Clear;
        double poseVariance = MaxPoseVariance(situation.StopPaths);
        for (int i = 0; i < Count; i += Lanes.Count)
        {
            PrepareVector(i, situation, poseVariance);
        }
    }

    public override double Evaluate(StoppingPath[] paths, SlackKind kind, Span<double> slack)
    {
        double poseVariance = MaxPoseVariance(paths);
        var least = new Vector<double>(MaxSlack);
        if (kind == SlackKind.WorkingSet)
        {
            foreach (int index in _workingSet.AsSpan(0, _workingSetCount))
            {
                least = Vector.MinNative(least, EvaluateVector(index, paths, kind, poseVariance, slack));
            }

            return Lanes.Min(least);
        }

        for (int index = 0; index < Count; index += Lanes.Count)
        {
            least = Vector.MinNative(least, EvaluateVector(index, paths, kind, poseVariance, slack));
        }

        return Lanes.Min(least);
    }

    public override bool WidenWorkingSet(ReadOnlySpan<double> slack)
    {
        int before = _workingSetCount;
        int limit = Math.Min(before + WorkingSetGrowth, MaxWorkingSet);
        while (_workingSetCount < limit && MostViolatedOutside(slack) is >= 0 and int index)
        {
            _workingSet[_workingSetCount++] = index;
        }

        return _workingSetCount > before;
    }

    public override int WriteWorkingSet(Span<int> indices)
    {
        int count = _workingSetCount * Lanes.Count;
        for (int i = 0; i < count; i++)
        {
            indices[i] = _workingSet[i / Lanes.Count] + i % Lanes.Count;
        }

        return count;
    }

    public override int MostActive(ReadOnlySpan<double> slack, out double room)
    {
        int mostActive = 0;
        room = double.PositiveInfinity;
        for (int i = 0; i < slack.Length; i++)
        {
            double own = Room(slack[i], _h[i]);
            if (own < room)
            {
                mostActive = i;
                room = own;
            }
        }

        return mostActive;
    }

    public override BarrierValue ValueOf(int index) => new(
        _h[index],
        _margins[index],
        Scale: 1,
        WhenBlocking: index < _returns.RememberedCount ? BaseReason.BlockedByMemory : null);

    /// <summary>
    /// To touch any return at all, the error must be as long as the least distance: Markov's inequality.
    /// </summary>
    public override double ExitProbability(in PathPose pose)
    {
        double rmsError = pose.Covariance.RmsDisplacement(_footprint.MaxCornerDistance);
        var poseVariance = new Vector<double>(rmsError * rmsError);
        var least = new Vector<double>(double.PositiveInfinity);
        Vector<double> worst = Vector<double>.Zero;
        for (int i = 0; i < Count; i += Lanes.Count)
        {
            Vector<double> distance = Distance(pose, new(_returns.X[i..]), new(_returns.Y[i..]), out _);
            Vector<double> variance = new Vector<double>(_returns.Variance[i..]) + poseVariance;
            least = Vector.MinNative(least, distance);
            worst = Vector.MaxNative(worst, variance / (distance * distance));
        }

        return Lanes.Min(least) > 0 ? Lanes.Max(worst) : 1;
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
    private static int PosesToAdvance(double spare) => 1 + double.ConvertToIntegerNative<int>(
        double.ClampNative(spare * (1 / StoppingPath.Resolution), 0, MaxPosesToSkip));

    /// <summary>A bound on <c>q'Pq</c> for every return at every pose.</summary>
    private static double MaxPoseVariance(StoppingPath[] paths)
    {
        double rmsError = 0;
        foreach (StoppingPath path in paths)
        {
            rmsError = Math.Max(rmsError, path.MaxRmsError);
        }

        return rmsError * rmsError;
    }

    /// <summary>The first index of the most violated vector that is not in the working set, or −1.</summary>
    private int MostViolatedOutside(ReadOnlySpan<double> slack)
    {
        int worst = -1;
        double leastSlack = -StoppingCondition.Tolerance;
        for (int index = 0; index < Count; index += Lanes.Count)
        {
            double least = Lanes.Min(new Vector<double>(slack[index..]));
            if (least < leastSlack && !_workingSet.AsSpan(0, _workingSetCount).Contains(index))
            {
                worst = index;
                leastSlack = least;
            }
        }

        return worst;
    }

    /// <summary>Works out h for the vector of returns that starts at an index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrepareVector(int index, in Situation situation, double poseVariance)
    {
        var x = new Vector<double>(_returns.X[index..]);
        var y = new Vector<double>(_returns.Y[index..]);
        var variance = new Vector<double>(_returns.Variance[index..]);
        ref readonly PathPose start = ref situation.StopPaths[0].Poses[0];
        Vector<double> startDistance = Distance(start, x, y, out Gradient gradient);
        double leastStartDistance = Lanes.Min(startDistance);
        double maxVariance = Lanes.Max(variance);

        Vector<double> marginOfH = Margin(start, gradient, variance);
        Vector<double> h = startDistance - marginOfH;
        Vector<double> leastDistance = startDistance;
        Vector<double> leastWithoutDrift = startDistance;
        Vector<long> inTheWay = Touched(situation.Course, x, y, leastStartDistance);

        // Beyond this, a return's exact h changes neither its condition nor the least h.
        double influence = inTheWay == Vector<long>.Zero ? 0 : _influenceDistance;
        double maxMargin = Kappa * Math.Sqrt(maxVariance + poseVariance);
        double cutoff = Math.Max(influence, Math.Min(MinH, Lanes.Min(h))) + maxMargin;
        foreach (StoppingPath path in situation.StopPaths)
        {
            ReadOnlySpan<PathPose> poses = path.Poses;
            int k = PosesToAdvance(leastStartDistance - cutoff);
            while (k < poses.Length)
            {
                Vector<double> distance = Distance(poses[k], x, y, out gradient);
                Vector<double> margin = Margin(poses[k], gradient, variance);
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
        Vector<double> slowDownZone = Vector.ConditionalSelect(inTheWay, new(_influenceDistance), Vector<double>.Zero);
        Vector<double> requiredClearance = Alpha * Vector.MinNative(h, slowDownZone);
        h.CopyTo(_h, index);
        marginOfH.CopyTo(_margins, index);
        leastDistance.CopyTo(_stopDistances, index);
        requiredClearance.CopyTo(_requiredClearances, index);
        approaching.CopyTo(_approachingMasks, index);
        _bounds[index / Lanes.Count] = new(leastStartDistance, maxVariance, Math.Max(Lanes.Max(requiredClearance), 0));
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

    /// <summary>Which of some returns the footprint touches along a path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<long> Touched(StoppingPath course, Vector<double> x, Vector<double> y, double startDistance)
    {
        ReadOnlySpan<PathPose> poses = course.Poses;
        Vector<long> touched = Vector<long>.Zero;
        int k = PosesToAdvance(startDistance);
        while (k < poses.Length && touched != Vector<long>.AllBitsSet)
        {
            Vector<double> distance = Distance(poses[k], x, y, out _);
            touched |= Vector.LessThan(distance, Vector<double>.Zero);
            k += PosesToAdvance(Lanes.Min(distance));
        }

        return touched;
    }

    /// <summary>Writes and returns the slacks of the vector of returns that starts at an index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> EvaluateVector(
        int index, StoppingPath[] paths, SlackKind kind, double poseVariance, Span<double> slack)
    {
        ref readonly VectorBounds bounds = ref _bounds[index / Lanes.Count];
        double maxMargin = Kappa * Math.Sqrt(bounds.MaxVariance + poseVariance);
        double cutoff = (kind == SlackKind.Clearance ? 0 : bounds.MaxRequiredClearance) + maxMargin + MaxSlack;
        int firstWithinCutoff = PosesToAdvance(bounds.StartDistance - cutoff) - 1;
        var least = new Vector<double>(MaxSlack);
        foreach (StoppingPath path in paths)
        {
            ReadOnlySpan<PathPose> poses = path.Poses;
            int first = Math.Max(firstWithinCutoff, FirstPose(path, kind));
            if (first < poses.Length)
            {
                least = Vector.MinNative(least, LeastSlack(index, poses[first..], kind, maxMargin));
            }
        }

        least.CopyTo(slack[index..]);
        return least;
    }

    /// <summary>The least slack along some poses, for the vector of returns that starts at an index.</summary>
    private Vector<double> LeastSlack(int index, ReadOnlySpan<PathPose> poses, SlackKind kind, double maxMargin)
    {
        var x = new Vector<double>(_returns.X[index..]);
        var y = new Vector<double>(_returns.Y[index..]);
        var variance = new Vector<double>(_returns.Variance[index..]);
        var approaching = new Vector<long>(_approachingMasks, index);
        bool isClearance = kind == SlackKind.Clearance;
        Vector<double> clearance = isClearance ? Vector<double>.Zero : new(_requiredClearances, index);
        Vector<double> stopDistance = isClearance ? new(double.PositiveInfinity) : new(_stopDistances, index);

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
                Vector<double> margin = Margin(poses[k], gradient, variance);
                Vector<double> required = RequiredDistance(margin, clearance, stopDistance, approaching);
                least = Vector.MinNative(least, distance - required);
            }

            k += PosesToAdvance(spare);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Distance(in PathPose pose, Vector<double> x, Vector<double> y, out Gradient gradient)
    {
        Vector<double> dx = x - new Vector<double>(pose.X);
        Vector<double> dy = y - new Vector<double>(pose.Y);
        Vector<double> forward = dx * pose.Cos + dy * pose.Sin;
        Vector<double> left = dy * pose.Cos - dx * pose.Sin;
        Vector<double> distance = _footprint.Distance(forward, left, out var normalX, out var normalY);
        gradient = new(
            X: normalX * pose.Cos - normalY * pose.Sin,
            Y: normalX * pose.Sin + normalY * pose.Cos,
            Yaw: forward * normalY - left * normalX);
        return distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Margin(in PathPose pose, in Gradient gradient, Vector<double> variance) =>
        Kappa * Vector.SquareRoot(variance + pose.Covariance.VarianceAlong(gradient.X, gradient.Y, gradient.Yaw));

    private readonly record struct Gradient(Vector<double> X, Vector<double> Y, Vector<double> Yaw);

    /// <summary>What bounds all returns of one vector.</summary>
    /// <param name="StartDistance">The least distance at the paths' first pose.</param>
    /// <param name="MaxVariance">The greatest variance.</param>
    /// <param name="MaxRequiredClearance">The most that any must keep beyond its margin.</param>
    private readonly record struct VectorBounds(double StartDistance, double MaxVariance, double MaxRequiredClearance);
}
