using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>Encloses all the places that a shape reaches over the range of a joint.</summary>
internal static class SweptVolume
{
    private const int MaxVertices = 64;
    private const double WidestTurn = Math.PI / 18;
    private const int MaxIntervals = 72;

    /// <summary>Returns the swept volume in the frame that carries the joint.</summary>
    /// <param name="shape">A shape in the joint's frame.</param>
    /// <param name="frame">That frame.</param>
    /// <param name="range">The range of the frame's variable.</param>
    /// <param name="pieceBudget">About how many pieces the result may have.</param>
    public static HullTree Of(HullTree shape, Frame frame, (double Lower, double Upper) range, int pieceBudget)
    {
        double turn = frame.IsPrismatic ? 0 : Math.Abs(frame.Multiplier) * (range.Upper - range.Lower);
        int intervals = (int)Math.Clamp(Math.Ceiling(turn / WidestTurn), 1, MaxIntervals);
        Pose3D[] poses = [.. Enumerable.Range(0, intervals + 1)
            .Select(i => frame.At(double.Lerp(range.Lower, range.Upper, (double)i / intervals)))];

        // An arc bulges beyond its chord by this share of its radius.
        double bulge = 1 - Math.Cos(Math.Min(turn / intervals, Math.Tau) / 2);
        List<ConvexHull> pieces = [];
        foreach (ConvexHull hull in shape.Cover(pieceBudget / intervals))
        {
            Vector3D[] vertices = hull.Vertices();
            double radius = hull.Radius + bulge * vertices.Max(vertex => vertex.Cross(frame.Joint.Axis).Length);
            for (int i = 0; i < intervals; i++)
            {
                Vector3D[] ends = [.. hull.Moved(poses[i]).Vertices(), .. hull.Moved(poses[i + 1]).Vertices()];
                pieces.Add(HullSimplifier.Enclose(ends, radius, ConvexDecomposition.VertexTolerance, MaxVertices));
            }
        }

        return HullTree.Of(pieces);
    }

    /// <summary>A ball around the joint that contains the swept volume. It is coarse, but takes no time.</summary>
    /// <param name="shape">A shape in the joint's frame.</param>
    /// <param name="frame">That frame.</param>
    /// <param name="stroke">How far the joint can move the frame's origin.</param>
    public static HullTree BallAround(HullTree shape, Frame frame, double stroke)
    {
        double radius = shape.Hull.Vertices().Max(vertex => vertex.Length) + shape.Hull.Radius + stroke;
        return HullTree.Of([new ConvexHull([frame.Origin.Origin], radius)]);
    }
}
