using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>What the obstacle memory needs to know of a new reading.</summary>
/// <param name="View">The reading.</param>
/// <param name="Scan">The same as a scan.</param>
/// <param name="Tracker">What its sensor has seen moving.</param>
/// <param name="Footprint">The base's outline.</param>
internal readonly record struct NewReading(
    ISensorView View, PlacedScan Scan, ObstacleTracker Tracker, Footprint Footprint)
{
    public double Time => Scan.Timing.Start;
}

/// <summary>
/// The returns that one sensor has seen. A return stays until a new one takes its place, until later beams have passed
/// through it, or until it is too old. A beam that is missing clears nothing.
/// </summary>
internal sealed class ReturnMemory(int size, int maxBeams)
{
    // A new return is the same as an old one if they are within this many standard deviations of each other.
    private const double SameReturnStdDevs = 4.5;
    private const double MinTolerance = 0.02;

    // In metres. A beam passes through a place if it comes this near, or as near as the place is uncertain.
    private const double BeamWidth = 0.01;
    private const double UncertaintyStdDevs = 2;

    // However short the memory is set, a return that is out of view lasts this many seconds. That keeps the scans of
    // several lasers on one topic. For as long, no return is dropped for its distance.
    private const double MinMemory = 0.5;

    // In metres. Older returns are dropped if they are further away than the first, or as uncertain as the second.
    private const double Radius = 8;
    private const double MaxDriftStdDev = 0.25;

    // In metres. Where a return's time is in doubt, it stands at places this far apart along where it may be.
    private const double DoubtSpacing = 0.1;
    private const double MinDoubt = 1e-3;
    private const int MaxDoubtSteps = 3;

    // In metres. A cone's arc that is longer than this is not remembered.
    private const double MaxRememberedArc = 0.5;

    private const int MaxSupport = 1 << 20;

    private readonly RememberedReturn[] _returns = new RememberedReturn[size];

    // For each beam of the new reading, the support of the earlier returns that its own replaces.
    private readonly int[] _inheritedSupport = new int[maxBeams];
    private int _count;

    // The returns from this index on are those of the newest reading.
    private int _newestStart;

    public void Clear()
    {
        _count = 0;
        _newestStart = 0;
    }

    /// <summary>
    /// Carries every return along with a jump of odometry, so that it stays where it is from the base.
    /// </summary>
    public void Move(in PlanarFrame from, in PlanarFrame to)
    {
        foreach (ref RememberedReturn each in _returns.AsSpan(0, _count))
        {
            var (forward, left) = from.Locate(each.X, each.Y);
            (each.X, each.Y) = to.Place(forward, left);

            // Its offset is along the axes from before the jump.
            each.Anchor = null;
        }
    }

    /// <summary>Adds the error that odometry has gathered on its way to a pose.</summary>
    public void Drift(in PoseCovariance error, Pose2 pose)
    {
        foreach (ref RememberedReturn each in _returns.AsSpan(0, _count))
        {
            each.DriftVariance += error.PointVariance(SquaredDistance(each, pose.X, pose.Y));
        }
    }

    /// <summary>Holds the earlier returns against a reading of their own sensor, and adds that reading's.</summary>
    public void Update(in NewReading reading, ScanReturns returns, bool isCone, SensorSet set, double memory)
    {
        Array.Clear(_inheritedSupport, 0, reading.Scan.Count);
        PlanarFrame baseFrame = reading.Scan.BaseAt(0);
        var matcher = new ReturnMatcher(reading.View == reading.Scan ? returns.All : [], reading.Scan);
        double rangeVariance = set.Variance(noiseShare: 1);
        int kept = 0;
        for (int i = 0; i < _count; i++)
        {
            ref RememberedReturn each = ref _returns[i];
            double tolerance = ToleranceOf(each, rangeVariance);
            if (matcher.TryMatch(each, tolerance, out int beam))
            {
                PassOnSupport(each, beam);
                continue;
            }

            Sighting sighting = reading.View.Look(PlaceOf(each, set), out beam);
            if (sighting == Sighting.Occupied)
            {
                PassOnSupport(each, beam);
                matcher.ContinueAt(beam);
            }
            else if (!IsCleared(ref each, sighting, reading)
                && !HasExpired(each, sighting, reading.Time, memory, baseFrame)
                && !IsWhereNoneCanBe(each, tolerance, baseFrame, reading.Footprint, set))
            {
                _returns[kept++] = each;
            }
        }

        _count = kept;
        MakeRoom(returns.All.Length, baseFrame);
        _newestStart = _count;
        Add(returns.All, reading.Scan, isCone);
    }

    /// <summary>
    /// Lets another laser in the same plane clear the earlier returns. Returns whether any were cleared.
    /// </summary>
    public bool ClearBy(in NewReading reading, SensorSet set)
    {
        int kept = 0;
        for (int i = 0; i < _count; i++)
        {
            ref RememberedReturn each = ref _returns[i];
            Sighting sighting = i < _newestStart ? reading.View.Look(PlaceOf(each, set), out _) : Sighting.OutOfView;
            bool isGone = sighting == Sighting.Occupied
                || (sighting == Sighting.Free && IsCleared(ref each, sighting, reading));
            if (!isGone)
            {
                _returns[kept++] = each;
            }
        }

        int cleared = _count - kept;
        _newestStart -= cleared;
        _count = kept;
        return cleared > 0;
    }

    /// <summary>Lets a laser correct the places of the earlier returns, which must be a camera's.</summary>
    public void CorrectBy(in LaserAnchor laser, SensorSet set, double time)
    {
        double rangeVariance = set.Variance(noiseShare: 1);
        foreach (ref RememberedReturn each in _returns.AsSpan(0, _newestStart))
        {
            laser.Correct(ref each, ToleranceOf(each, rangeVariance), time);
        }
    }

    /// <summary>Adds the returns that count as obstacles to a list.</summary>
    public void WriteTo(Returns target, SensorSet set, int minReturns)
    {
        for (int i = 0; i < _count; i++)
        {
            ref readonly RememberedReturn each = ref _returns[i];
            if (each.IsObstacle(minReturns))
            {
                // Two places are kept free for each return that is still to come.
                int spare = target.Room - 2 * (_count - i);
                WriteEveryPlace(each, set.Variance(each.NoiseShare) + each.DriftVariance, spare, target);
            }

            if (i < _newestStart)
            {
                target.RememberedCount = target.Count;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteEveryPlace(in RememberedReturn each, double variance, int spare, Returns target)
    {
        double dx = each.IfLatest.X - each.IfEarliest.X;
        double dy = each.IfLatest.Y - each.IfEarliest.Y;
        double squaredDoubt = dx * dx + dy * dy;
        if (squaredDoubt < MinDoubt * MinDoubt)
        {
            target.Add(each.X, each.Y, variance);
            return;
        }

        bool needsMiddle = squaredDoubt > DoubtSpacing * DoubtSpacing && spare >= 2 * MaxDoubtSteps;
        int steps = 1;
        if (needsMiddle)
        {
            steps = (int)Math.Min(Math.Ceiling(Math.Sqrt(squaredDoubt) / (2 * DoubtSpacing)), MaxDoubtSteps);
            target.Add(each.X, each.Y, variance);
        }

        for (int step = 1; step <= steps; step++)
        {
            double share = (double)step / steps;
            target.Add(each.X + share * each.IfEarliest.X, each.Y + share * each.IfEarliest.Y, variance);
            target.Add(each.X + share * each.IfLatest.X, each.Y + share * each.IfLatest.Y, variance);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ToleranceOf(in RememberedReturn each, double rangeVariance) =>
        double.MaxNative(SameReturnStdDevs * Math.Sqrt(rangeVariance + each.DriftVariance), MinTolerance);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Place PlaceOf(in RememberedReturn each, SensorSet set)
    {
        double tolerance = ToleranceOf(each, set.Variance(noiseShare: 1));
        double uncertainty = UncertaintyStdDevs * Math.Sqrt(each.DriftVariance);
        return new(each.X, each.Y, each.Height, tolerance, BeamWidth + uncertainty)
        {
            Uncertainty = uncertainty,
            IsNarrow = each.IsLone,
        };
    }

    private static bool IsCleared(ref RememberedReturn each, Sighting sighting, in NewReading reading)
    {
        if (reading.Time <= each.Seen)
        {
            return false;
        }

        bool isPassed = sighting is Sighting.Free or Sighting.Empty;
        if (reading.Tracker.HasMovedOn(each.X, each.Y, each.Seen, out bool isLastSighting))
        {
            return isPassed || !isLastSighting || !CanHideNear(each, reading);
        }

        return isPassed && each.CountPass(sighting, reading.Time);
    }

    /// <summary>Whether a person fits between the footprint and the sensor's least range, towards a return.</summary>
    private static bool CanHideNear(in RememberedReturn each, in NewReading reading)
    {
        const double NarrowestPerson = 0.1;
        PlacedScan scan = reading.Scan;
        var (forward, left) = scan.BaseAt(0).Locate(each.X, each.Y);
        var (sin, cos) = Math.SinCos(Math.Atan2(left - scan.Origin.Y, forward - scan.Origin.X));
        double gap =
            reading.Footprint.Distance(scan.Origin.X + scan.RangeMin * cos, scan.Origin.Y + scan.RangeMin * sin);

        // A cloud does not state its least range.
        return gap > NarrowestPerson || reading.View != scan;
    }

    private static bool HasExpired(
        in RememberedReturn each, Sighting sighting, double time, double memory, in PlanarFrame baseFrame)
    {
        double age = time - each.Seen;
        if (each.IsVague || each.IsUnconfirmedAt(time))
        {
            return true;
        }

        if (age <= MinMemory)
        {
            return age > memory && sighting != Sighting.OutOfView;
        }

        return age > memory
            || each.DriftVariance > MaxDriftStdDev * MaxDriftStdDev
            || SquaredDistance(each, baseFrame.X, baseFrame.Y) > Radius * Radius;
    }

    /// <summary>Whether the base itself is now well over the place, or a polygon to ignore is.</summary>
    private static bool IsWhereNoneCanBe(
        in RememberedReturn each, double tolerance, in PlanarFrame baseFrame, Footprint footprint, SensorSet set)
    {
        var (forward, left) = baseFrame.Locate(each.X, each.Y);
        return set.Ignores(forward, left)
            || (footprint.Contains(forward, left) && footprint.Distance(forward, left) < -tolerance);
    }

    private static double SquaredDistance(in RememberedReturn each, double x, double y) =>
        (each.X - x) * (each.X - x) + (each.Y - y) * (each.Y - y);

    private void PassOnSupport(in RememberedReturn replaced, int beam) =>
        _inheritedSupport[beam] = Math.Max(_inheritedSupport[beam], replaced.Support);

    /// <summary>Drops the furthest returns until there is room for more.</summary>
    private void MakeRoom(int needed, in PlanarFrame baseFrame)
    {
        const double Shrinking = 0.9, SmallestRadius = 0.01;
        for (double radius = Radius; _count + needed > size; radius *= Shrinking)
        {
            int kept = 0;
            foreach (ref readonly RememberedReturn each in _returns.AsSpan(0, radius > SmallestRadius ? _count : 0))
            {
                if (SquaredDistance(each, baseFrame.X, baseFrame.Y) <= radius * radius)
                {
                    _returns[kept++] = each;
                }
            }

            _count = kept;
        }
    }

    private void Add(ReadOnlySpan<ScanReturn> returns, PlacedScan scan, bool isCone)
    {
        double time = scan.Timing.Start;
        foreach (ref readonly ScanReturn each in returns)
        {
            int inherited = 0;
            for (int beam = each.Beam; beam <= each.LastBeam; beam++)
            {
                inherited = Math.Max(inherited, _inheritedSupport[beam]);
            }

            ref RememberedReturn added = ref _returns[_count++];
            added = new RememberedReturn
            {
                X = each.InOdometry.X,
                Y = each.InOdometry.Y,
                Height = (float)each.Height,
                NoiseShare = (float)each.NoiseShare,
                Seen = time,
                Support = Math.Min(each.Support + inherited, MaxSupport),
                IsVague = isCone && each.Range * scan.BeamSpacing * scan.Count > MaxRememberedArc,
            };
            added.AllowForTiming(scan, each.InBase, each.InOdometry);
        }
    }
}
