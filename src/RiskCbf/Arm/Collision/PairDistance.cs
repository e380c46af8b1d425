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
    private readonly ShapePair _shapes = new(id, bodies.A.Shape, bodies.B.Shape);

    public void Reset() => _shapes.Reset();

    /// <inheritdoc cref="DistanceSearch.BetweenHulls"/>
    public Separation BetweenHulls(JointConfiguration at) => search.BetweenHulls(_shapes, bodies.PoseOfB(at), at.Slot);

    /// <summary>The gap between the same hulls along one axis of A, which takes no search.</summary>
    public double BetweenHullsAlong(Vector3D axis, JointConfiguration at)
    {
        Pose3D pose = bodies.PoseOfB(at);
        var placed = new PlacedHull(_shapes.B.Hull, new ReadOnlySpan<Pose3D>(in pose));
        return Gjk.Along(axis, _shapes.A.Hull, placed).Distance;
    }

    /// <inheritdoc cref="DistanceSearch.Nearest"/>
    public Separation Nearest(JointConfiguration at, double cutoff = double.PositiveInfinity) =>
        search.Nearest(_shapes, bodies.PoseOfB(at), cutoff, at.Slot);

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
    /// Proves that the bodies keep a distance all along a line in joint space, and returns
    /// <see cref="DipSearch.NoDip"/>. Or else returns the last point of the line up to which it could.
    /// </summary>
    public int FindFirstDip(JointSegment segment, double distance) =>
        new DipSearch(bodies, _shapes, search, segment, distance).Run(chain.Sagitta(segment));
}
