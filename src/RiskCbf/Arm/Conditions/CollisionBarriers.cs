using System.Runtime.InteropServices;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Arm.Motion;

namespace RiskCbf.Arm.Conditions;

/// <summary>The barriers of all of an arm's collision sets, and the search that they share.</summary>
internal sealed class CollisionBarriers
{
    /// <summary>Below this h, in metres, the nearest pair is always measured piece by piece.</summary>
    public const double NearContact = 0.06;

    // Bounds the time of a step. Real arms use a few per cent of it, unless links are deep in each other.
    private const int MaxTests = 40_000;

    private readonly DistanceSearch _search = new();
    private readonly List<CollisionBarrier> _all = [];
    private readonly List<CollisionBarrier> _inUse;

    public CollisionBarriers(FilterOptions options, ArmGeometry arm, JointUncertainty uncertainty)
    {
        foreach (CollisionSet set in options.SafeSets.OfType<CollisionSet>())
        {
            foreach (BodyPair pair in set.Pairs(arm))
            {
                var chain = new KinematicChain(arm.Tree, pair.A.Frame, pair.B.Frame, pair.B.Shape.Hull);
                if (chain.IsCommanded)
                {
                    var distance = new PairDistance(pair, chain, _search, id: _all.Count);
                    _all.Add(new(pair, chain, distance, options.ContextOf(set), uncertainty));
                }
            }

            Require.That(
                _all.Count <= Require.MaxBarriers, "safe_sets", $"has more than {Require.MaxBarriers} pairs of bodies");
        }

        _inUse = new List<CollisionBarrier>(_all.Count);
    }

    /// <summary>Every pair that a command can move.</summary>
    public IReadOnlyList<CollisionBarrier> All => _all;

    /// <summary>The pairs of this step. Of a link and its envelope, only one is in use.</summary>
    public ReadOnlySpan<CollisionBarrier> InUse => CollectionsMarshal.AsSpan(_inUse);

    public bool IsOutOfTime => _search.TestsLeft <= 0;

    public void RenewTime() => _search.TestsLeft = MaxTests;

    public void Reset()
    {
        _search.Reset();
        foreach (CollisionBarrier barrier in _all)
        {
            barrier.Reset();
        }
    }

    public void Begin(ArmPath path)
    {
        RenewTime();
        _inUse.Clear();
        CollisionBarrier? nearest = null;
        foreach (CollisionBarrier barrier in _all)
        {
            if (barrier.Bodies.A.IsInUse(path.Errors) && barrier.Bodies.B.IsInUse(path.Errors))
            {
                _inUse.Add(barrier);
                barrier.Begin(path);
                nearest = nearest is null || barrier.Value < nearest.Value ? barrier : nearest;
            }
        }

        // The least h is reported, so it must be close to the truth. The others need only be shown to be no less.
        nearest?.MeasureAtStart(path, NearContact);
        double least = Math.Min(nearest?.Value ?? NearContact, NearContact);
        foreach (CollisionBarrier barrier in _inUse)
        {
            barrier.MeasureAtStart(path, least);
            least = Math.Min(least, barrier.Value);
        }

        RenewTime();
    }
}
