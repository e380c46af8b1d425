using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>
/// A convex hull at one pose, or the hull of its copies at two. The second copy's vertices are numbered after the
/// first's.
/// </summary>
internal readonly ref struct PlacedHull(ConvexHull hull, ReadOnlySpan<Pose3D> poses)
{
    private readonly ReadOnlySpan<Pose3D> _poses = poses;

    public double Radius => hull.Radius;

    public ref readonly Pose3D Pose => ref _poses[0];

    public Vector3D this[int vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => vertex < hull.Count ? _poses[0].Apply(hull[vertex]) : _poses[1].Apply(hull[vertex - hull.Count]);
    }

    /// <summary>The index of the vertex that lies furthest along a direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Support(Vector3D direction)
    {
        int first = hull.Support(_poses[0].RotateBack(direction));
        return _poses.Length == 1 ? first : FurtherOfBothCopies(first, direction);
    }

    private int FurtherOfBothCopies(int first, Vector3D direction)
    {
        int second = hull.Count + hull.Support(_poses[1].RotateBack(direction));
        return this[first].Dot(direction) >= this[second].Dot(direction) ? first : second;
    }
}
