using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>Collects a mesh's triangles, up to the limit.</summary>
internal sealed class TriangleList
{
    public const int MaxTriangles = 2_000_000;

    // Ear clipping takes cubic time at worst. A fan covers a larger polygon too, if with some to spare.
    private const int MostCornersToClip = 256;

    private readonly List<Triangle> _triangles = [];

    public int Count => _triangles.Count;

    public void Add(Triangle triangle)
    {
        if (_triangles.Count == MaxTriangles)
        {
            throw new FormatException($"has more than {MaxTriangles} triangles; use a simpler mesh for collisions");
        }

        _triangles.Add(triangle);
    }

    /// <summary>Adds a polygon, which may be concave, by ear clipping. The list is used up.</summary>
    public void AddPolygon(List<Vector3D> corners)
    {
        while (corners.Count is > 3 and <= MostCornersToClip && FindEar(corners) is { } ear)
        {
            Add(TriangleAt(corners, ear));
            corners.RemoveAt(ear);
        }

        for (int i = 2; i < corners.Count; i++)
        {
            Add(new Triangle(corners[0], corners[i - 1], corners[i]));
        }
    }

    public Triangle[] ToArray() =>
        _triangles.Count > 0 ? [.. _triangles] : throw new FormatException("has no triangles");

    /// <summary>A convex corner whose triangle holds no other corner.</summary>
    private static int? FindEar(List<Vector3D> corners)
    {
        Vector3D normal = default;
        for (int i = 2; i < corners.Count; i++)
        {
            normal += (corners[i - 1] - corners[0]).Cross(corners[i] - corners[0]);
        }

        for (int i = 1; i <= corners.Count; i++)
        {
            var (a, b, c) = TriangleAt(corners, i % corners.Count);
            if (Side(a, b, c) > 0 && !corners.Exists(p => p != a && p != b && p != c && IsWithin(a, b, c, p)))
            {
                return i % corners.Count;
            }
        }

        return null;

        double Side(Vector3D from, Vector3D to, Vector3D point) => (to - from).Cross(point - from).Dot(normal);

        bool IsWithin(Vector3D a, Vector3D b, Vector3D c, Vector3D point) =>
            Side(a, b, point) >= 0 && Side(b, c, point) >= 0 && Side(c, a, point) >= 0;
    }

    private static Triangle TriangleAt(List<Vector3D> corners, int corner) => new(
        corners[(corner + corners.Count - 1) % corners.Count], corners[corner], corners[(corner + 1) % corners.Count]);
}
