using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>A simple drawing of a shape: the edges of a few hulls around it.</summary>
internal static class Wireframe
{
    private const int MaxVertices = 32;
    private const int MostPiecesDrawnSingly = 8;
    private const int CircleSegments = 24;

    // A shape with a larger radius than this is a sphere or a capsule.
    private const double LargestIgnoredRadius = 5e-3;

    private static readonly ConditionalWeakTable<HullTree, Vector3D[]> Cache = [];

    /// <summary>The two ends of each line, one line after the other.</summary>
    public static Vector3D[] Of(HullTree shape) => Cache.GetValue(shape, Draw);

    private static Vector3D[] Draw(HullTree shape)
    {
        bool isSimple = shape.PieceCount <= MostPiecesDrawnSingly;
        return [.. shape.Cover(isSimple ? shape.PieceCount : 2).SelectMany(Lines)];
    }

    private static IEnumerable<Vector3D> Lines(ConvexHull hull)
    {
        if (hull.Count <= 2 && hull.Radius > LargestIgnoredRadius)
        {
            return hull.Vertices().SelectMany(center => Circles(center, hull.Radius));
        }

        ConvexHull simple =
            HullSimplifier.Enclose(hull.Vertices(), 0, ConvexDecomposition.VertexTolerance, MaxVertices);
        return Edges(HullFaces.Of(simple));
    }

    /// <summary>Each edge once, without the diagonals of flat faces.</summary>
    private static IEnumerable<Vector3D> Edges(Triangle[] faces)
    {
        Dictionary<(Vector3D From, Vector3D To), Vector3D> normals = [];
        foreach (var (a, b, c) in faces)
        {
            Vector3D normal = (b - a).Cross(c - a).Normalized;
            foreach (var (from, to) in new[] { (a, b), (b, c), (c, a) })
            {
                if (!normals.Remove((to, from), out Vector3D neighbour))
                {
                    normals[(from, to)] = normal;
                }
                else if (!(neighbour.Dot(normal) > 0.9999))
                {
                    yield return from;
                    yield return to;
                }
            }
        }
    }

    private static IEnumerable<Vector3D> Circles(Vector3D center, double radius)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            for (int end = 1; end <= 2 * CircleSegments; end++)
            {
                var (sin, cos) = Math.SinCos(Math.Tau * (end / 2) / CircleSegments);
                yield return center + radius * default(Vector3D).With(axis, cos).With((axis + 1) % 3, sin);
            }
        }
    }
}
