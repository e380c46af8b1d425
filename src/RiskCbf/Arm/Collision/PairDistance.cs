using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>The distance between two bodies as a function of the joints. All results are lower bounds.</summary>
/// <param name="bodies">The pair.</param>
/// <param name="chain">The joints between them.</param>
/// <param name="search">The search, which many pairs share.</param>
/// <param name="id">A number that no other pair of that search has.</param>
internal sealed class PairDistance(BodyPair bodies, KinematicChain chain, DistanceSearch search, int id)
{
    /// <summary>What a search for a dip returns if there is none.</summary>
    public const int NoDip = -1;

    private readonly ShapePair _shapes = new(id, bodies.A.Shape, bodies.B.Shape);

    public void Reset() => _shapes.NearestPieces = null;

    /// <inheritdoc cref="DistanceSearch.BetweenHulls"/>
    public Separation BetweenHulls(JointConfiguration at) => search.BetweenHulls(_shapes, RelativePose(at));

    /// <summary>The gap between the same hulls along one axis of A, which takes no search.</summary>
    public double BetweenHullsAlong(Vector3D axis, JointConfiguration at)
    {
        Pose3D pose = RelativePose(at);
        var placed = new PlacedHull(_shapes.B.Hull, new ReadOnlySpan<Pose3D>(in pose));
        return Gjk.Along(axis, _shapes.A.Hull, placed).Distance;
    }

    /// <inheritdoc cref="DistanceSearch.Nearest"/>
    public Separation Nearest(JointConfiguration at, double cutoff = double.PositiveInfinity) =>
        search.Nearest(_shapes, RelativePose(at), cutoff);

    /// <summary>Writes the distance's gradient in the commanded joints.</summary>
    public void Gradient(in Separation separation, JointConfiguration at, Span<double> gradient)
    {
        Pose3D frame = bodies.A.PoseAt(at);
        chain.Gradient(at.Poses, frame.Apply(separation.Point), frame.Rotate(separation.Normal), gradient);
    }

    /// <summary>The nearest points of A and of B, in the root's frame.</summary>
    public (Vector3D OnA, Vector3D OnB) NearestPoints(in Separation separation, JointConfiguration at)
    {
        Pose3D frame = bodies.A.PoseAt(at);
        Vector3D onB = separation.Point + separation.Distance * separation.Normal;
        return (frame.Apply(separation.Point), frame.Apply(onB));
    }

    /// <summary>
    /// Continuous collision detection. Proves that the bodies keep a distance all along a line in joint space, or
    /// returns the last point of the line up to which it could. Each point of B stays within the sagitta of the
    /// chord between two poses, so the hull of B at both poses, widened by that, contains the whole motion. Where
    /// that is too coarse, the interval is halved.
    /// </summary>
    /// <param name="segment">The line.</param>
    /// <param name="distance">The distance to keep.</param>
    /// <param name="longestSagitta">Intervals that bend more are halved untried. It bears only on the time.</param>
    public int FindFirstDip(JointSegment segment, double distance, double longestSagitta)
    {
        return Search(0, JointSegment.Divisions, chain.Sagitta(segment));

        int Search(int from, int to, double sagitta)
        {
            bool isShortest = to - from == 1;
            if ((sagitta <= longestSagitta || isShortest) && IsClear(segment[from], segment[to], distance + sagitta))
            {
                return NoDip;
            }

            if (isShortest || search.TestsLeft <= 0)
            {
                return from;
            }

            int middle = (from + to) / 2;
            int dip = Search(from, middle, sagitta / 4);
            return dip != NoDip ? dip : Search(middle, to, sagitta / 4);
        }
    }

    private bool IsClear(JointConfiguration from, JointConfiguration to, double distance) =>
        search.IsSweepClear(_shapes, RelativePose(from), RelativePose(to), distance);

    private Pose3D RelativePose(JointConfiguration at) => at.Poses[bodies.B.Frame].SeenFrom(bodies.A.PoseAt(at));
}
