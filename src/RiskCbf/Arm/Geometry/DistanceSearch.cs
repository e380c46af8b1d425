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

    /// <summary>The pieces that were nearest last time. Their distance prunes most of the next search.</summary>
    public (HullTree A, HullTree B)? NearestPieces { get; set; }
}

/// <summary>
/// The distance between two <see cref="HullTree"/>s, by branch and bound. It remembers where GJK ended for each pair
/// of nodes, since shapes move little from one step to the next. It allocates nothing, and is for one thread.
/// </summary>
internal sealed class DistanceSearch
{
    private const int CacheBits = 13;

    // An inner node's distance only orders and prunes the search, so it need not be exact.
    private const double InnerTolerance = 5e-5;

    private readonly CacheEntry[] _cache = new CacheEntry[1 << CacheBits];

    /// <summary>
    /// How many more pairs of hulls may be tested. At zero, the search goes no deeper: distances stay lower bounds,
    /// but become loose.
    /// </summary>
    public int TestsLeft { get; set; } = int.MaxValue;

    /// <summary>Forgets earlier searches, which the last digits of a result depend on.</summary>
    public void Reset() => Array.Clear(_cache);

    /// <summary>The distance between the hulls around the whole shapes. It may be negative infinity.</summary>
    public Separation BetweenHulls(ShapePair pair, in Pose3D pose)
    {
        var query = new Query(pair, new ReadOnlySpan<Pose3D>(in pose), double.PositiveInfinity);
        return Test(ref query, pair.A, pair.B);
    }

    /// <summary>
    /// The signed distance between the nearest pieces. If none are nearer than the cutoff, the result has that for its
    /// distance, and no normal.
    /// </summary>
    public Separation Nearest(ShapePair pair, in Pose3D pose, double cutoff = double.PositiveInfinity)
    {
        var query = new Query(pair, new ReadOnlySpan<Pose3D>(in pose), cutoff);
        Separation roots = Test(ref query, pair.A, pair.B);
        if (roots.Distance < cutoff && pair.NearestPieces is var (a, b) && (a != pair.A || b != pair.B))
        {
            Visit(ref query, a, b, Test(ref query, a, b));
        }

        Visit(ref query, pair.A, pair.B, roots);
        return query.Nearest;
    }

    /// <summary>
    /// Whether each piece of B keeps a distance from A while its points go straight between two poses.
    /// </summary>
    public bool IsSweepClear(ShapePair pair, in Pose3D from, in Pose3D to, double distance)
    {
        var query = new Query(pair, [from, to], distance);
        return IsClear(ref query, pair.A, pair.B);
    }

    private bool IsClear(ref Query query, HullTree a, HullTree b)
    {
        if (Test(ref query, a, b).Distance >= query.Nearest.Distance)
        {
            return true;
        }

        if (IsFinal(a, b))
        {
            return false;
        }

        return SplitsFirst(a, b)
            ? IsClear(ref query, a.First!, b) && IsClear(ref query, a.Second!, b)
            : IsClear(ref query, a, b.First!) && IsClear(ref query, a, b.Second!);
    }

    private void Visit(ref Query query, HullTree a, HullTree b, in Separation separation)
    {
        if (separation.Distance >= query.Nearest.Distance)
        {
            return;
        }

        if (IsFinal(a, b))
        {
            bool hasNormal = double.IsFinite(separation.Distance);
            query.Nearest = hasNormal ? separation : Gjk.Penetration(a.Hull, b.Hull, query.Poses);
            query.Pair.NearestPieces = a.IsLeaf && b.IsLeaf ? (a, b) : null;
            return;
        }

        if (SplitsFirst(a, b))
        {
            VisitNearerFirst(ref query, a.First!, b, a.Second!, b);
        }
        else
        {
            VisitNearerFirst(ref query, a, b.First!, a, b.Second!);
        }
    }

    private void VisitNearerFirst(ref Query query, HullTree a1, HullTree b1, HullTree a2, HullTree b2)
    {
        Separation first = Test(ref query, a1, b1);
        Separation second = Test(ref query, a2, b2);
        if (first.Distance <= second.Distance)
        {
            Visit(ref query, a1, b1, first);
            Visit(ref query, a2, b2, second);
        }
        else
        {
            Visit(ref query, a2, b2, second);
            Visit(ref query, a1, b1, first);
        }
    }

    private bool IsFinal(HullTree a, HullTree b) => (a.IsLeaf && b.IsLeaf) || TestsLeft <= 0;

    private static bool SplitsFirst(HullTree a, HullTree b) => b.IsLeaf || (!a.IsLeaf && a.Size >= b.Size);

    private Separation Test(ref Query query, HullTree a, HullTree b)
    {
        const int PenetrationCost = 8;
        TestsLeft--;
        bool areLeaves = a.IsLeaf && b.IsLeaf;
        double enough = query.Nearest.Distance;
        Separation separation = Gjk.Distance(
            a.Hull,
            new PlacedHull(b.Hull, query.Poses),
            ref WarmStartOf(query, a, b),
            enough,
            areLeaves ? Gjk.Precision : InnerTolerance);
        bool depthMatters = enough < 0 || (areLeaves && query.Poses.Length == 1);
        if (double.IsFinite(separation.Distance) || !depthMatters)
        {
            return separation;
        }

        TestsLeft -= PenetrationCost;
        return Gjk.Penetration(a.Hull, b.Hull, query.Poses);
    }

    /// <summary>
    /// A direct-mapped cache. An entry that another pair of nodes holds is taken over, and starts cold.
    /// </summary>
    private ref WarmStart WarmStartOf(in Query query, HullTree a, HullTree b)
    {
        const ulong GoldenRatio = 0x9E3779B97F4A7C15;
        int kind = 2 * query.Pair.Id + query.Poses.Length;
        ulong nodes = ((ulong)(uint)a.Id << 32) | (uint)b.Id;
        ref CacheEntry entry = ref _cache[((nodes + ((ulong)kind << 48)) * GoldenRatio) >> (64 - CacheBits)];
        if (entry.Nodes != nodes || entry.Kind != kind)
        {
            entry = new CacheEntry { Nodes = nodes, Kind = kind };
        }

        return ref entry.Start;
    }

    private struct CacheEntry
    {
        public ulong Nodes;
        public int Kind;
        public WarmStart Start;
    }

    private ref struct Query(ShapePair pair, ReadOnlySpan<Pose3D> poses, double cutoff)
    {
        public readonly ShapePair Pair = pair;
        public readonly ReadOnlySpan<Pose3D> Poses = poses;
        public Separation Nearest = new(cutoff, default, default);
    }
}
