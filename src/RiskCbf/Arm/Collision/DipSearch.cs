using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>
/// Continuous collision detection along a line in joint space. Each point of B stays within the sagitta of the chord
/// between two poses, so the hull of a node of B at both poses, widened by that, contains its whole motion. Where that
/// is too coarse, either the interval is halved or a node is split. So only the pieces that come near need short
/// intervals.
/// </summary>
/// <param name="bodies">The pair.</param>
/// <param name="shapes">Its shapes.</param>
/// <param name="search">Measures pairs of nodes.</param>
/// <param name="segment">The line.</param>
/// <param name="distance">The distance to keep.</param>
internal ref struct DipSearch(
    BodyPair bodies, ShapePair shapes, DistanceSearch search, JointSegment segment, double distance)
{
    /// <summary>What a search returns if the distance is kept all along.</summary>
    public const int NoDip = JointSegment.Divisions;

    // A node is not split while the sagitta is more than this share of its size. It bears only on the time.
    private const double LargestBend = 0.02;

    private int _firstDip = NoDip;

    /// <summary>Returns the last point of the line up to which the distance could be proved.</summary>
    /// <param name="sagitta">A bound on how far any point's path bends away from its chord.</param>
    public int Run(double sagitta)
    {
        Visit(shapes.Roots, new Interval(0, JointSegment.Divisions, sagitta));
        return _firstDip;
    }

    private void Visit(in NodePair nodes, Interval interval)
    {
        if (interval.From >= _firstDip)
        {
            return;
        }

        while (!interval.IsShortest && interval.Middle >= _firstDip)
        {
            interval = interval.FirstHalf;
        }

        Separation swept = Measure(nodes, interval);
        if (swept.Distance >= distance + interval.Sagitta)
        {
            return;
        }

        if ((nodes.AreLeaves && interval.IsShortest) || search.TestsLeft <= 0)
        {
            _firstDip = interval.From;
        }
        else if (IsWorthHalving(nodes, interval, swept.Distance))
        {
            NodePair same = nodes with { LikelyNormal = swept.Normal };
            Visit(same, interval.FirstHalf);
            Visit(same, interval.SecondHalf);
        }
        else
        {
            var (first, second) = nodes.Split(swept.Normal);
            Visit(first, interval);
            Visit(second, interval);
        }
    }

    private readonly bool IsWorthHalving(in NodePair nodes, Interval interval, double gap)
    {
        bool halvesWillPass = gap >= distance + interval.FirstHalf.Sagitta;
        bool isTooBent = interval.Sagitta > LargestBend * nodes.Larger.Size;
        return !interval.IsShortest && (nodes.AreLeaves || halvesWillPass || isTooBent);
    }

    private readonly Separation Measure(in NodePair nodes, Interval interval)
    {
        ReadOnlySpan<Pose3D> poses = [bodies.PoseOfB(segment[interval.From]), bodies.PoseOfB(segment[interval.To])];

        // No two intervals of a line have the same sum of their ends.
        int slot = 2 * JointSegment.Divisions * segment.To.Slot + interval.From + interval.To;
        return search.Swept(shapes, nodes, poses, slot, enough: distance + interval.Sagitta);
    }

    private readonly record struct Interval(int From, int To, double Sagitta)
    {
        public bool IsShortest => To - From == 1;

        public int Middle => (From + To) / 2;

        public Interval FirstHalf => new(From, Middle, Sagitta / 4);

        public Interval SecondHalf => new(Middle, To, Sagitta / 4);
    }
}
