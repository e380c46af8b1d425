namespace RiskCbf.Arm.Geometry;

/// <summary>A point of a convex hull that is too far outside the mesh, and the mesh's point nearest to it.</summary>
internal readonly record struct Concavity(Vector3D Point, Vector3D Nearest)
{
    public double Depth => (Point - Nearest).Length;
}

/// <summary>
/// Proves that no point of a hull's surface is further than a tolerance outside a mesh, by branch and bound: distance
/// changes no faster than position, so a sample vouches for the triangle around it once that is small enough.
/// </summary>
internal sealed class ConcavityTest(TriangleMesh mesh, double tolerance)
{
    // A sample that is nearly too far out would need endless halving to pass, so it fails.
    private readonly double _failingDistance = 0.8 * tolerance;

    private int _nearest;

    /// <summary>A quick look at chords between extreme points. It proves nothing if it finds nothing.</summary>
    public Concavity? Probe(ConvexHull points)
    {
        Vector3D[] extremes = HullSimplifier.Extremes(points);
        Concavity? deepest = null;
        for (int corner = 0; corner < extremes.Length; corner++)
        {
            for (int side = 1; side < extremes.Length; side *= 2)
            {
                if ((corner & side) == 0)
                {
                    deepest = Deeper(deepest, At(0.5 * (extremes[corner] + extremes[corner | side])));
                }
            }
        }

        return deepest;
    }

    /// <summary>Returns null if the whole surface is within the tolerance.</summary>
    public Concavity? Search(ConvexHull hull)
    {
        Triangle[] faces = HullFaces.Of(hull);
        Concavity? found = null;
        foreach (Triangle face in faces)
        {
            found = Deeper(found, At(face.Center));
        }

        for (int i = 0; i < faces.Length && found is null; i++)
        {
            found = Search(faces[i]);
        }

        return found;
    }

    private static Concavity? Deeper(Concavity? first, Concavity? second) =>
        first is null || second?.Depth > first.Value.Depth ? second : first;

    private Concavity? At(Vector3D point)
    {
        if (mesh.Distance(point, ref _nearest, _failingDistance) <= _failingDistance || mesh.Contains(point))
        {
            return null;
        }

        return new Concavity(point, mesh.Triangles[_nearest].NearestTo(point));
    }

    private Concavity? Search(Triangle face)
    {
        face = LongestEdgeFirst(face);
        Vector3D center = 0.5 * (face.A + face.B);
        double radius = Math.Max((face.A - center).Length, (face.C - center).Length);
        double distance = mesh.Distance(center, ref _nearest, Math.Max(tolerance - radius, tolerance / 4));
        if (distance + radius <= tolerance || IsAlongNearestTriangle(face))
        {
            return null;
        }

        if (distance > _failingDistance)
        {
            if (!mesh.Contains(center))
            {
                return new Concavity(center, mesh.Triangles[_nearest].NearestTo(center));
            }

            if (radius <= distance + tolerance)
            {
                return null;
            }
        }

        return Search(new Triangle(face.A, center, face.C)) ?? Search(new Triangle(center, face.B, face.C));
    }

    /// <summary>The distance from one triangle is convex, so it is greatest at a corner of the face.</summary>
    private bool IsAlongNearestTriangle(Triangle face)
    {
        Triangle nearest = mesh.Triangles[_nearest];
        foreach (Vector3D corner in (ReadOnlySpan<Vector3D>)[face.A, face.B, face.C])
        {
            if ((nearest.NearestTo(corner) - corner).LengthSquared > tolerance * tolerance)
            {
                return false;
            }
        }

        return true;
    }

    private static Triangle LongestEdgeFirst(Triangle face)
    {
        var (a, b, c) = face;
        return new Vector3D((a - b).LengthSquared, (b - c).LengthSquared, (c - a).LengthSquared).LongestAxis switch
        {
            0 => face,
            1 => new Triangle(b, c, a),
            _ => new Triangle(c, a, b),
        };
    }
}
