namespace RiskCbf.Arm.Geometry;

/// <summary>Two shapes whose distance is asked for in step after step.</summary>
/// <param name="id">A number that no other pair of the same <see cref="DistanceSearch"/> has.</param>
/// <param name="a">The shape in whose frame poses and results are given.</param>
/// <param name="b">The other shape.</param>
internal sealed class ShapePair(int id, HullTree a, HullTree b)
{
    public int Id => id;

    public HullTree A => a;

    public HullTree B => b;

    public NodePair Roots => new(a, b);

    /// <summary>
    /// For each slot, the pieces that were nearest last time. Their distance prunes most of the next search.
    /// </summary>
    public NodePair?[] NearestPieces { get; } = new NodePair?[DistanceSearch.PoseSlots];

    /// <summary>For each slot, where GJK ended for the roots. Every step needs it, so it is kept at hand.</summary>
    public WarmStart[] RootStarts { get; } = new WarmStart[DistanceSearch.PoseSlots];

    /// <summary>Forgets earlier searches.</summary>
    public void Reset()
    {
        Array.Clear(NearestPieces);
        Array.Clear(RootStarts);
    }
}

/// <summary>
/// The distance between two <see cref="HullTree"/>s, by branch and bound. It remembers where GJK ended for each pair
/// of nodes, since shapes move little from one step to the next. Queries at poses that are far apart should
/// have different slots, so that each starts from its own last result. It allocates nothing, and is for one thread.
/// </summary>
internal sealed class DistanceSearch
{
    /// <summary>The number of slots for queries at one pose.</summary>
    public const int PoseSlots = 3;

    private const int CacheBits = 14;

    // An inner node's distance only orders and prunes the search, so it need not be exact.
    private const double InnerTolerance = 5e-5;

    // The hull around many pieces is only a first bound. With this share to spare, GJK seldom needs a second round.
    private const double HullTolerance = 0.02;

    private readonly CacheEntry[] _cache = new CacheEntry[1 << CacheBits];

    /// <summary>
    /// How many more pairs of hulls may be tested. At zero, the search goes no deeper: distances stay lower bounds,
    /// but become loose.
    /// </summary>
    public int TestsLeft { get; set; } = int.MaxValue;

    /// <summary>Forgets earlier searches, which the last digits of a result depend on.</summary>
    public void Reset() => Array.Clear(_cache);

    /// <summary>
    /// The distance between the hulls around the whole shapes. If one has several pieces, it may be up to 2 % too
    /// small, and is negative infinity if the hulls overlap.
    /// </summary>
    public Separation BetweenHulls(ShapePair pair, in Pose3D pose, int slot = 0)
    {
        var poses = new ReadOnlySpan<Pose3D>(in pose);
        if (pair.Roots.AreLeaves)
        {
            var query = new Query(pair, poses, slot, double.PositiveInfinity);
            return Test(ref query, pair.Roots, ref pair.RootStarts[slot]);
        }

        TestsLeft--;
        var placed = new PlacedHull(pair.B.Hull, poses);
        return Gjk.Distance(
            pair.A.Hull, placed, ref pair.RootStarts[slot], double.PositiveInfinity, InnerTolerance, HullTolerance);
    }

    /// <summary>
    /// The signed distance between the nearest pieces. If none are nearer than the cutoff, the result has that for its
    /// distance, and no normal.
    /// </summary>
    public Separation Nearest(ShapePair pair, in Pose3D pose, double cutoff = double.PositiveInfinity, int slot = 0)
    {
        var query = new Query(pair, new ReadOnlySpan<Pose3D>(in pose), slot, cutoff);
        Separation roots = Test(ref query, pair.Roots, ref pair.RootStarts[slot]);
        if (roots.Distance < cutoff && pair.NearestPieces[slot] is { } last && !pair.Roots.AreLeaves)
        {
            Visit(ref query, last, Test(ref query, last));
        }

        Visit(ref query, pair.Roots, roots);
        return query.Nearest;
    }

    /// <summary>The distance from a node of A to the hull of a node of B at two poses.</summary>
    /// <param name="pair">The shapes that the nodes belong to.</param>
    /// <param name="nodes">The nodes.</param>
    /// <param name="poses">The two poses.</param>
    /// <param name="slot">A number from 0 to 10,000.</param>
    /// <param name="enough">The search ends as soon as they are known to be this far apart.</param>
    public Separation Swept(ShapePair pair, in NodePair nodes, ReadOnlySpan<Pose3D> poses, int slot, double enough)
    {
        var query = new Query(pair, poses, PoseSlots + slot, enough);
        return Test(ref query, nodes);
    }

    private void Visit(ref Query query, in NodePair nodes, in Separation separation)
    {
        if (separation.Distance >= query.Nearest.Distance)
        {
            return;
        }

        if (nodes.AreLeaves || TestsLeft <= 0)
        {
            bool hasNormal = double.IsFinite(separation.Distance);
            query.Nearest = hasNormal ? separation : Gjk.Penetration(nodes.A.Hull, nodes.B.Hull, query.Poses);
            query.Pair.NearestPieces[query.Slot] = nodes.AreLeaves ? nodes : null;
            return;
        }

        var (first, second) = nodes.Split(separation.Normal);
        Separation ofFirst = Test(ref query, first);
        Separation ofSecond = Test(ref query, second);
        if (ofFirst.Distance <= ofSecond.Distance)
        {
            Visit(ref query, first, ofFirst);
            Visit(ref query, second, ofSecond);
        }
        else
        {
            Visit(ref query, second, ofSecond);
            Visit(ref query, first, ofFirst);
        }
    }

    private Separation Test(ref Query query, in NodePair nodes) =>
        Test(ref query, nodes, ref WarmStartOf(query, nodes));

    private Separation Test(ref Query query, in NodePair nodes, ref WarmStart start)
    {
        const int PenetrationCost = 8;
        TestsLeft--;
        double enough = query.Nearest.Distance;
        var placed = new PlacedHull(nodes.B.Hull, query.Poses);
        if (start.Count == 0 && nodes.LikelyNormal != default)
        {
            Separation along = Gjk.Seed(nodes.LikelyNormal, nodes.A.Hull, placed, ref start);
            if (along.Distance >= enough)
            {
                return along;
            }
        }

        double tolerance = nodes.AreLeaves ? Gjk.Precision : InnerTolerance;
        Separation separation = Gjk.Distance(nodes.A.Hull, placed, ref start, enough, tolerance);
        bool depthMatters = enough < 0 || (nodes.AreLeaves && query.Poses.Length == 1);
        if (double.IsFinite(separation.Distance) || !depthMatters)
        {
            return separation;
        }

        TestsLeft -= PenetrationCost;
        return Gjk.Penetration(nodes.A.Hull, nodes.B.Hull, query.Poses);
    }

    /// <summary>
    /// A direct-mapped cache. An entry that another pair of nodes holds is taken over, and starts cold.
    /// </summary>
    private ref WarmStart WarmStartOf(in Query query, in NodePair pair)
    {
        const ulong GoldenRatio = 0x9E3779B97F4A7C15;
        uint kind = ((uint)query.Pair.Id << 16) | (uint)query.Slot;
        ulong nodes = ((ulong)(uint)pair.A.Id << 32) | (uint)pair.B.Id;
        ref CacheEntry entry = ref _cache[((nodes + kind * GoldenRatio) * GoldenRatio) >> (64 - CacheBits)];
        if (entry.Nodes != nodes || entry.Kind != kind)
        {
            entry = new CacheEntry { Nodes = nodes, Kind = kind };
        }

        return ref entry.Start;
    }

    private struct CacheEntry
    {
        public ulong Nodes;
        public uint Kind;
        public WarmStart Start;
    }

    private ref struct Query(ShapePair pair, ReadOnlySpan<Pose3D> poses, int slot, double cutoff)
    {
        public readonly ShapePair Pair = pair;
        public readonly ReadOnlySpan<Pose3D> Poses = poses;
        public readonly int Slot = slot;
        public Separation Nearest = new(cutoff, default, default);
    }
}
