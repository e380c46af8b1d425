using System.Runtime.InteropServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>
/// Covers a mesh with convex pieces that stick out of it by at most <see cref="Tolerance"/>: an approximate convex
/// decomposition. Space is halved along the mesh's axes, as in a k-d tree, until the hull of what lies in a cell
/// passes the <see cref="ConcavityTest"/>. Triangles are clipped to the cells and never dropped, so the pieces contain
/// the whole surface however broken the mesh is. If it is closed, they contain its inside too.
/// </summary>
internal sealed class ConvexDecomposition
{
    /// <summary>How far a piece may stick out of the mesh, in metres.</summary>
    public const double Tolerance = 1.35e-3;

    /// <summary>The part of that which is spent on having fewer vertices.</summary>
    public const double VertexTolerance = 0.15e-3;

    public const int MaxPieces = 100_000;

    private const int MaxVertices = 256;

    // With fewer, the hull itself is as cheap as a quick look.
    private const int FewestTrianglesToProbe = 16;

    // A cut along a face is made this far outside it, so that the face falls on one side.
    private const double CutOffset = 2e-5;

    private readonly TriangleMesh _mesh;
    private readonly ConcavityTest _test;
    private readonly List<ConvexHull> _pieces = [];
    private readonly List<Vector3D> _points = [];

    // Neighbouring cells share corners.
    private readonly Dictionary<Vector3D, bool> _isInside = [];

    private ConvexDecomposition(Triangle[] triangles)
    {
        _mesh = new TriangleMesh(triangles);
        _test = new ConcavityTest(_mesh, Tolerance - VertexTolerance);
    }

    /// <summary>Returns null if more than <see cref="MaxPieces"/> are needed. The triangles are reordered.</summary>
    public static ConvexHull[]? Of(Triangle[] triangles)
    {
        var decomposition = new ConvexDecomposition(triangles);
        decomposition.Cover(decomposition._mesh.Bounds, [.. Enumerable.Range(0, triangles.Length)]);
        return decomposition._pieces.Count <= MaxPieces ? [.. decomposition._pieces] : null;
    }

    private void Cover(Bounds cell, List<int> candidates)
    {
        List<int> triangles = CollectPoints(cell, candidates);
        if (_points.Count == 0 || _pieces.Count > MaxPieces)
        {
            return;
        }

        cell = Bounds.Of(CollectionsMarshal.AsSpan(_points));

        // A cell without triangles is inside, and in a small one every point is near a triangle.
        bool needsTest = triangles.Count > 0 && cell.Size.Length > Tolerance - VertexTolerance;
        bool isProbed = needsTest && triangles.Count >= FewestTrianglesToProbe;
        Concavity? concavity = isProbed ? _test.Probe(new ConvexHull(CollectionsMarshal.AsSpan(_points), 0)) : null;
        if (concavity is null)
        {
            Vector3D[] distinct = [.. new HashSet<Vector3D>(_points)];
            if (HullSimplifier.TryEnclose(distinct, 0, VertexTolerance, MaxVertices) is { } hull)
            {
                concavity = needsTest ? _test.Search(hull) : null;
                if (concavity is null)
                {
                    _pieces.Add(hull);
                    return;
                }
            }
        }

        var (axis, position) = ChooseCut(cell, concavity);
        Cover(cell with { Max = cell.Max.With(axis, position) }, triangles);
        Cover(cell with { Min = cell.Min.With(axis, position) }, triangles);
    }

    /// <summary>One cut along a face of a groove does the work of many cuts across it.</summary>
    private static (int Axis, double Position) ChooseCut(Bounds cell, Concavity? concavity)
    {
        if (concavity is { } found)
        {
            Vector3D outward = (found.Point - found.Nearest).Normalized;
            int axis = outward.LongestAxis;
            double position = found.Nearest[axis] + Math.CopySign(CutOffset, outward[axis]);
            double thinnerSide = Math.Min(position - cell.Min[axis], cell.Max[axis] - position);
            if (Math.Abs(outward[axis]) > 0.999 && thinnerSide > 0.03 * cell.Size[axis])
            {
                return (axis, position);
            }
        }

        int longest = cell.Size.LongestAxis;
        return (longest, cell.Center[longest]);
    }

    /// <summary>
    /// Collects the vertices of the solid's part in a cell: those of the clipped triangles, and the cell's corners
    /// that are inside. Returns the triangles that reach into the cell.
    /// </summary>
    private List<int> CollectPoints(Bounds cell, List<int> candidates)
    {
        _points.Clear();
        List<int> triangles = [];
        Span<Vector3D> polygon = stackalloc Vector3D[TriangleClipper.MaxVertices];
        Span<Vector3D> scratch = stackalloc Vector3D[TriangleClipper.MaxVertices];
        foreach (int index in candidates)
        {
            int count = TriangleClipper.Clip(_mesh.Triangles[index], cell, polygon, scratch);
            if (count > 0)
            {
                triangles.Add(index);
                _points.AddRange(polygon[..count]);
            }
        }

        for (int corner = 0; corner < 8; corner++)
        {
            Vector3D point = cell.Corner(corner);
            if (!_isInside.TryGetValue(point, out bool isInside))
            {
                isInside = _mesh.Contains(point);
                _isInside[point] = isInside;
            }

            if (isInside)
            {
                _points.Add(point);
            }
        }

        return triangles;
    }
}
