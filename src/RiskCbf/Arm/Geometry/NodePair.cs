namespace RiskCbf.Arm.Geometry;

/// <summary>A node of each of two <see cref="HullTree"/>s.</summary>
/// <param name="A">The node of the shape in whose frame the work is done.</param>
/// <param name="B">The other node.</param>
/// <param name="LikelyNormal">A unit direction along which they may be far apart, or zero.</param>
internal readonly record struct NodePair(HullTree A, HullTree B, Vector3D LikelyNormal = default)
{
    public bool AreLeaves => A.IsLeaf && B.IsLeaf;

    /// <summary>The node that is split next: the larger one, unless that is a leaf.</summary>
    public HullTree Larger => SplitsA ? A : B;

    private bool SplitsA => B.IsLeaf || (!A.IsLeaf && A.Size >= B.Size);

    /// <param name="normal">The direction along which these nodes are furthest apart, or zero.</param>
    public (NodePair First, NodePair Second) Split(Vector3D normal) => SplitsA
        ? (new(A.First!, B, normal), new(A.Second!, B, normal))
        : (new(A, B.First!, normal), new(A, B.Second!, normal));
}
