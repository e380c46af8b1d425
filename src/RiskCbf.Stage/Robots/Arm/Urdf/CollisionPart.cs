using RiskCbf.Arm.Geometry;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>One <c>collision</c> element of a URDF: a mesh or a primitive.</summary>
internal sealed record CollisionPart(string Link, Pose3D Origin)
{
    public MeshSource? Mesh { get; init; }

    public ConvexHull? Primitive { get; init; }

    public ConvexHull[] Pieces => Mesh?.Pieces() ?? [Primitive!];
}
