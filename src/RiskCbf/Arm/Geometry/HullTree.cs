namespace RiskCbf.Arm.Geometry;

/// <summary>
/// A rigid shape as a bounding volume hierarchy of convex hulls. The leaves are its convex pieces, and every other
/// node encloses the leaves below it. Hulls fit far better than boxes or spheres, so a search seldom goes deep.
/// It never changes, so filters on several threads may share it.
/// </summary>
internal sealed class HullTree
{
    private const int MaxVertices = 64;

    // How far an inner node may stick out of its leaves' hull, as a share of its size.
    private const double Looseness = 0.004;

    private const double LargestSharedRadius = 3e-3;

    private HullTree(int id, ConvexHull hull, HullTree? first = null, HullTree? second = null)
    {
        Id = id;
        Hull = hull;
        First = first;
        Second = second;
        Size = Bounds.Of(hull.Vertices()).Size.Length + 2 * hull.Radius;
        PieceCount = first is null ? 1 : first.PieceCount + second!.PieceCount;
    }

    /// <summary>A number that no other node of the same tree has.</summary>
    public int Id { get; }

    public ConvexHull Hull { get; }

    /// <summary>Null in a leaf.</summary>
    public HullTree? First { get; }

    /// <summary>Null in a leaf.</summary>
    public HullTree? Second { get; }

    public bool IsLeaf => First is null;

    /// <summary>The diagonal of its bounding box.</summary>
    public double Size { get; }

    public int PieceCount { get; }

    /// <param name="pieces">At least one.</param>
    public static HullTree Of(IEnumerable<ConvexHull> pieces)
    {
        Piece[] all = [.. pieces.Select(hull => new Piece(hull, Bounds.Of(hull.Vertices())))];
        return Build(all, id: 0).Tree;
    }

    /// <summary>At most <paramref name="count"/> hulls that cover the shape. The largest are split first.</summary>
    public IEnumerable<ConvexHull> Cover(int count)
    {
        List<HullTree> nodes = [this];
        while (nodes.Count < count && nodes.Where(node => !node.IsLeaf).MaxBy(node => node.Size) is { } largest)
        {
            nodes.Remove(largest);
            nodes.AddRange(largest.First!, largest.Second!);
        }

        return nodes.Select(node => node.Hull);
    }

    private static Subtree Build(Span<Piece> pieces, int id)
    {
        if (pieces is [var (leaf, _)])
        {
            // One large radius, such as a sphere's, would swell every node above it.
            ConvexHull sharp = leaf.Radius <= LargestSharedRadius ? leaf : Primitives.PolytopeAround(leaf);
            return new Subtree(new HullTree(id, leaf), [.. sharp.Vertices()], sharp.Radius);
        }

        int split = Split(pieces);
        Subtree first = Build(pieces[..split], id + 1);
        Subtree second = Build(pieces[split..], id + 2 * split);

        // Built from the leaves' own vertices, so that the looseness of the nodes in between does not add up.
        double radius = Math.Max(first.Radius, second.Radius);
        Vector3D[] points = [.. first.Outer, .. second.Outer];
        double tolerance = Math.Max(Looseness * Bounds.Of(points).Size.Length, ConvexDecomposition.VertexTolerance);
        List<Vector3D> outer = [];
        ConvexHull hull = HullSimplifier.Enclose(points, radius, tolerance, MaxVertices, outer);
        return new Subtree(new HullTree(id, hull, first.Tree, second.Tree), outer, radius);
    }

    /// <summary>
    /// Sorts the pieces along the best axis, and returns how many go to the first child, by the surface area heuristic.
    /// </summary>
    private static int Split(Span<Piece> pieces)
    {
        double leastCost = double.PositiveInfinity;
        int bestAxis = 0;
        int bestSplit = pieces.Length / 2;
        var costFrom = new double[pieces.Length];

        // Neither child gets less than an eighth, which bounds the depth.
        int fewest = Math.Max(pieces.Length / 8, 1);
        for (int axis = 0; axis < 3; axis++)
        {
            SortAlong(axis, pieces);
            Bounds bounds = Bounds.Empty;
            for (int i = pieces.Length - 1; i >= 0; i--)
            {
                bounds = bounds.Including(pieces[i].Bounds);
                costFrom[i] = Area(bounds) * (pieces.Length - i);
            }

            bounds = Bounds.Empty;
            for (int split = 1; split <= pieces.Length - fewest; split++)
            {
                bounds = bounds.Including(pieces[split - 1].Bounds);
                double cost = Area(bounds) * split + costFrom[split];
                if (split >= fewest && cost < leastCost)
                {
                    leastCost = cost;
                    bestAxis = axis;
                    bestSplit = split;
                }
            }
        }

        SortAlong(bestAxis, pieces);
        return bestSplit;
    }

    private static void SortAlong(int axis, Span<Piece> pieces)
    {
        var centers = new double[pieces.Length];
        for (int i = 0; i < pieces.Length; i++)
        {
            centers[i] = pieces[i].Bounds.Center[axis];
        }

        centers.AsSpan().Sort(pieces);
    }

    private static double Area(Bounds bounds)
    {
        var (x, y, z) = bounds.Size;
        return x * y + y * z + z * x;
    }

    private sealed record Piece(ConvexHull Hull, Bounds Bounds);

    /// <param name="Tree">The node.</param>
    /// <param name="Outer">Vertices of its leaves that have the same convex hull as all of them.</param>
    /// <param name="Radius">The greatest radius among its leaves.</param>
    private sealed record Subtree(HullTree Tree, List<Vector3D> Outer, double Radius);
}
