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
/// Returns are taken a SIMD vector at a time. A <see cref="SweptBox"/> rules most vectors out, and what a stop means
/// for the others is worked out when it is first needed.
/// </para>
/// </remarks>
internal sealed class ReturnBarriers(int sensor, SensorSet set, SetContext context)
    : PathBarriers(set.Name, context, set.Capacity)
{
    // The most vectors in the working set, and how many join it at a time.
    private const int MaxWorkingSet = 32;
    private const int WorkingSetGrowth = 4;

    // For each vector of returns.
    private readonly Bounds[] _bounds = new Bounds[set.Capacity / Lanes.Count];
    private readonly AtStop[] _atStop = new AtStop[set.Capacity / Lanes.Count];

    // Lower bounds on the distances along the paths that all returns were last held against.
    private readonly double[] _sweptDistances = new double[set.Capacity / Lanes.Count];
    private readonly int[] _workingSet = new int[MaxWorkingSet];
    private int _workingSetCount;
    private Returns _returns = null!;
    private Footprint _footprint = null!;
    private StoppingPath[] _stopPaths = [];
    private StoppingPath _course = null!;
    private double _influenceDistance;
    private int _nearest;

    public override int Count => _returns.PaddedCount;

    public override int MaxRows => MaxWorkingSet * Lanes.Count;

    private int Vectors => Count / Lanes.Count;

    public override void Prepare(in Situation situation)
    {
        _returns = situation.Memory.Sensors[sensor].Returns;
        _footprint = situation.Memory.Footprint;
        _course = situation.Course;
        _stopPaths = situation.StopPaths;
        _influenceDistance = InfluenceDistance(situation.Speed + _footprint.MaxCornerDistance * situation.TurnRate);
        _workingSetCount = 0;
        MinH = double.PositiveInfinity;
        StopOutcome = StopOutcome.Clear;
        if (Count == 0)
        {
            return;
        }

        // Branch and bound: the vector that promises the least h goes first, and rules most others out.
        TakeIntoAccount(Bound());
        for (int vector = 0; vector < Vectors; vector++)
        {
            if (_bounds[vector].LeastH < double.MaxNative(MinH, 0))
            {
                TakeIntoAccount(vector);
            }
        }
    }

    public override double Evaluate(StoppingPath[] paths, SlackKind kind, Span<double> slack)
    {
        double poseVariance = MaxPoseVariance(paths);
        double least = MaxSlack;
        if (kind == SlackKind.WorkingSet)
        {
            foreach (int vector in _workingSet.AsSpan(0, _workingSetCount))
            {
                least = double.MinNative(least, Evaluate(vector, paths, kind, poseVariance, slack));
            }

            return least;
        }

        slack[..Count].Fill(MaxSlack);
        var swept = new SweptBox(paths, _footprint);
        for (int vector = 0; vector < Vectors; vector++)
        {
            ref readonly Bounds bounds = ref _bounds[vector];
            bool hasZone = kind == SlackKind.Condition && bounds.MayBeInTheWay;
            _sweptDistances[vector] = swept.LeastDistance(VectorAt(vector));
            double spare = _sweptDistances[vector] - MaxSlack - (hasZone ? Alpha * _influenceDistance : 0);
            if (spare < 0 || spare * spare < Kappa * Kappa * (bounds.MaxVariance + poseVariance))
            {
                least = double.MinNative(least, Evaluate(vector, paths, kind, poseVariance, slack));
            }
        }

        return least;
    }

    public override bool WidenWorkingSet(ReadOnlySpan<double> slack)
    {
        int before = _workingSetCount;
        int limit = Math.Min(before + WorkingSetGrowth, MaxWorkingSet);
        while (_workingSetCount < limit)
        {
            int vector = LeastBelow(-StoppingCondition.Tolerance, slack, _workingSet.AsSpan(0, _workingSetCount));
            if (vector < 0)
            {
                break;
            }

            _workingSet[_workingSetCount++] = vector;
        }

        return _workingSetCount > before;
    }

    public override int WriteWorkingSet(Span<int> indices)
    {
        int count = _workingSetCount * Lanes.Count;
        for (int i = 0; i < count; i++)
        {
            indices[i] = _workingSet[i / Lanes.Count] * Lanes.Count + i % Lanes.Count;
        }

        return count;
    }

    public override int MostActive(ReadOnlySpan<double> slack, out double room)
    {
        int vector = LeastBelow(MaxSlack, slack, except: []);
        if (vector < 0)
        {
            room = Room(MaxSlack, MinH);
            return _nearest;
        }

        var slacks = new Vector<double>(slack[(vector * Lanes.Count)..]);
        room = Lanes.Min(slacks);
        return vector * Lanes.Count + Vector.IndexOf(slacks, room);
    }

    public override BarrierValue ValueOf(int index)
    {
        ref readonly AtStop atStop = ref AtStopOf(index / Lanes.Count);
        int lane = index % Lanes.Count;
        Reason? whenBlocking = index < _returns.RememberedCount ? BaseReason.BlockedByMemory : null;
        return new(atStop.H[lane], atStop.Margin[lane], Scale: 1, whenBlocking);
    }

    /// <summary>
    /// To touch any return at all, the error must be as long as the least distance: Markov's inequality.
    /// </summary>
    /// <param name="pose">One of the paths that all returns were last held against.</param>
    public override double ExitProbability(in PathPose pose)
    {
        double rmsError = pose.Covariance.RmsDisplacement(_footprint.MaxCornerDistance);
        double poseVariance = rmsError * rmsError;
        double worst = Count == 0 ? 0 : ExitProbability(_nearest / Lanes.Count, pose, poseVariance);
        for (int vector = 0; vector < Vectors; vector++)
        {
            double atLeast = _sweptDistances[vector];
            if (atLeast <= 0 || _bounds[vector].MaxVariance + poseVariance > worst * atLeast * atLeast)
            {
                worst = double.MaxNative(worst, ExitProbability(vector, pose, poseVariance));
            }
        }

        return worst;
    }

    /// <summary>A bound on <c>q'Pq</c> for every return at every pose.</summary>
    private static double MaxPoseVariance(StoppingPath[] paths)
    {
        double stdDev = 0;
        foreach (StoppingPath path in paths)
        {
            stdDev = Math.Max(stdDev, path.MaxStdDev);
        }

        return stdDev * stdDev;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReturnVector VectorAt(int vector) => new(_returns, vector * Lanes.Count);

    private double ExitProbability(int vector, in PathPose pose, double poseVariance)
    {
        ReturnVector returns = VectorAt(vector);
        Vector<double> distance = returns.Distance(pose, _footprint);
        Vector<double> variance = returns.Variance + new Vector<double>(poseVariance);
        return Lanes.Min(distance) > 0 ? Lanes.Max(variance / (distance * distance)) : 1;
    }

    /// <summary>The vector with the least slack, if that is below a limit, or else −1.</summary>
    private int LeastBelow(double limit, ReadOnlySpan<double> slack, ReadOnlySpan<int> except)
    {
        int found = -1;
        for (int vector = 0; vector < Vectors; vector++)
        {
            var slacks = new Vector<double>(slack[(vector * Lanes.Count)..]);
            if (Vector.LessThanAny(slacks, new Vector<double>(limit)) && !except.Contains(vector))
            {
                found = vector;
                limit = Lanes.Min(slacks);
            }
        }

        return found;
    }

    /// <summary>Works out every vector's bounds, and returns the vector whose h may be the least.</summary>
    private int Bound()
    {
        var stop = new SweptBox(_stopPaths, _footprint);
        var course = new SweptBox([_course], _footprint);
        double poseVariance = MaxPoseVariance(_stopPaths);
        int mostPromising = 0;
        double leastOfAll = double.PositiveInfinity;
        for (int vector = 0; vector < Vectors; vector++)
        {
            ReturnVector returns = VectorAt(vector);
            double maxVariance = Lanes.Max(returns.Variance);
            double maxMargin = Kappa * Math.Sqrt(maxVariance + poseVariance);
            double leastH = stop.LeastDistance(returns) - maxMargin;
            _bounds[vector] = new(leastH, maxVariance, maxMargin, MayBeInTheWay: course.LeastDistance(returns) < 0);
            if (leastH < leastOfAll)
            {
                leastOfAll = leastH;
                mostPromising = vector;
            }
        }

        return mostPromising;
    }

    /// <summary>Brings one vector into the least h and the outcome of a stop.</summary>
    private void TakeIntoAccount(int vector)
    {
        ref readonly AtStop atStop = ref AtStopOf(vector);
        double leastH = Lanes.Min(atStop.H);
        if (leastH < MinH)
        {
            MinH = leastH;
            _nearest = vector * Lanes.Count + Vector.IndexOf(atStop.H, leastH);
        }

        if (Lanes.AnyNegative(atStop.Distance, atStop.Approaching))
        {
            StopOutcome = StopOutcome.Collision;
        }
        else if (StopOutcome == StopOutcome.Clear && Lanes.AnyNegative(atStop.H, atStop.Approaching))
        {
            StopOutcome = StopOutcome.InsideMargin;
        }
    }

    private ref readonly AtStop AtStopOf(int vector)
    {
        ref Bounds bounds = ref _bounds[vector];
        if (!bounds.IsWorkedOut)
        {
            ReturnVector returns = VectorAt(vector);
            Vector<long> inTheWay =
                bounds.MayBeInTheWay ? returns.TouchedAlong(_course.Poses, _footprint) : Vector<long>.Zero;
            Vector<double> zone = Vector.ConditionalSelect(inTheWay, new(_influenceDistance), Vector<double>.Zero);
            _atStop[vector] = AtStop.Of(returns, _stopPaths, _footprint, Kappa, bounds.MaxMargin);
            _atStop[vector].RequiredClearance = Alpha * Vector.MinNative(_atStop[vector].H, zone);
            bounds = bounds with { IsWorkedOut = true };
        }

        return ref _atStop[vector];
    }

    /// <summary>Writes the slacks of one vector, and returns the least.</summary>
    private double Evaluate(int vector, StoppingPath[] paths, SlackKind kind, double poseVariance, Span<double> slack)
    {
        ReturnVector returns = VectorAt(vector);
        AtStop atStop = kind == SlackKind.Clearance ? AtStop.Unconditional : AtStopOf(vector);

        // From this distance on the slack is capped, so the pose's own margin is not needed.
        var least = new Vector<double>(MaxSlack);
        double maxMargin = Kappa * Math.Sqrt(_bounds[vector].MaxVariance + poseVariance);
        Vector<double> ample = atStop.RequiredDistance(new(maxMargin)) + least;
        foreach (StoppingPath path in paths)
        {
            // The last pose is mostly the nearest, and lowers the bar for the others.
            ReadOnlySpan<PathPose> poses = path.Poses[FirstPose(path, kind)..];
            int k = path.IsRedundant ? -1 : poses.Length - 1;
            while (k >= 0)
            {
                Vector<double> distance = returns.Distance(poses[k], _footprint);
                if (Vector.LessThanAny(distance, ample))
                {
                    Vector<double> margin = Kappa * returns.StdDev(poses[k], _footprint);
                    least = Vector.MinNative(least, distance - atStop.RequiredDistance(margin));
                    ample = atStop.RequiredDistance(new(maxMargin)) + least;
                }

                k -= ReturnVector.PosesToAdvance(Lanes.Min(distance - ample));
            }
        }

        least.CopyTo(slack[(vector * Lanes.Count)..]);
        return Lanes.Min(least);
    }

    /// <summary>What is known cheaply of all returns of one vector.</summary>
    /// <param name="LeastH">A lower bound on their h.</param>
    /// <param name="MaxVariance">Their greatest variance.</param>
    /// <param name="MaxMargin">An upper bound on their margins on the way to a stop.</param>
    /// <param name="MayBeInTheWay">False if the nominal command's course touches none of them.</param>
    /// <param name="IsWorkedOut">Whether their <see cref="AtStop"/> is that of this step.</param>
    private readonly record struct Bounds(
        double LeastH, double MaxVariance, double MaxMargin, bool MayBeInTheWay, bool IsWorkedOut = false);
}
