namespace RiskCbf.Arm.Geometry;

/// <summary>A URDF's simple shapes, centred on the origin.</summary>
internal static class Primitives
{
    private const int MaxSides = 2048;

    public static ConvexHull Box(Vector3D size) => Box(new Bounds(-0.5 * size, 0.5 * size));

    public static ConvexHull Box(Bounds bounds) => new([.. Enumerable.Range(0, 8).Select(bounds.Corner)], radius: 0);

    public static ConvexHull Sphere(double radius) => new([default], radius);

    /// <summary>A cylinder along z, with a half sphere added to each end.</summary>
    public static ConvexHull Capsule(double radius, double length) =>
        new([new Vector3D(0, 0, -length / 2), new Vector3D(0, 0, length / 2)], radius);

    /// <summary>A prism along z that encloses the cylinder, with enough sides to stay close to it.</summary>
    public static ConvexHull Cylinder(double radius, double length)
    {
        double widestHalfAngle = Math.Acos(radius / (radius + ConvexDecomposition.VertexTolerance));
        int sides = (int)Math.Clamp(Math.Ceiling(Math.PI / widestHalfAngle), 8, MaxSides);
        double outerRadius = radius / Math.Cos(Math.PI / sides);
        var vertices = new Vector3D[2 * sides];
        for (int side = 0; side < sides; side++)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * side / sides);
            vertices[2 * side] = new Vector3D(outerRadius * cos, outerRadius * sin, -length / 2);
            vertices[2 * side + 1] = vertices[2 * side] with { Z = length / 2 };
        }

        return new ConvexHull(vertices, radius: 0);
    }

    /// <summary>Encloses a hull in one without a radius, by putting an icosahedron around each vertex.</summary>
    public static ConvexHull PolytopeAround(ConvexHull hull)
    {
        double golden = (1 + Math.Sqrt(5)) / 2;
        double inradius = golden * golden / Math.Sqrt(3);
        List<Vector3D> corners = [];
        foreach (var (a, b) in new[] { (1, golden), (1, -golden), (-1, golden), (-1, -golden) })
        {
            corners.AddRange(new Vector3D(0, a, b), new Vector3D(a, b, 0), new Vector3D(b, 0, a));
        }

        double scale = hull.Radius / inradius;
        return new ConvexHull([.. hull.Vertices().SelectMany(vertex => corners.Select(c => vertex + scale * c))], 0);
    }
}
