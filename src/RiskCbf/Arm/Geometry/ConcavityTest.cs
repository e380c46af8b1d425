namespace RiskCbf.Arm.Geometry;

/// <summary>A point of a convex hull that is too far outside the mesh, and the mesh's point nearest to it.</summary>
internal readonly record struct Concavity(Vector3D Point, Vector3D Nearest);

/// <summary>
/// Proves that no point of a hull's surface is further than a tolerance outside a mesh, by branch and bound: distance
/// changes no faster than position, so a sample vouches for the triangle around it once that is small enough.
/// </summary>
internal sealed class ConcavityTest(TriangleMesh mesh, double tolerance)
{
    // A sample that is nearly too far out would need endless halving to pass, so it fails.
    private readonly double _failingDistance = 0.8 * tolerance;

    private int _nearest;

    // The last sample that was found to be inside, and its distance from the surface.
    private Vector3D _insidePoint;
    private double _insideDepth = double.NegativeInfinity;

    /// <summary>A quick look at chords between extreme points. It proves nothing if it finds nothing.</summary>
    public Concavity? Probe(ConvexHull points)
    {
        Vector3D[] extremes = HullSimplifier.Extremes(points);
        for (int corner = 0; corner < extremes.Length; corner++)
        {
            for (int side = 1; side < extremes.Length; side *= 2)
            {
                if ((corner & side) == 0 && At(0.5 * (extremes[corner] + extremes[corner | side])) is { } found)
                {
                    return found;
                }
            }
        }

        return null;
    }

    /// <summary>Returns null if the whole surface is within the tolerance.</summary>
    public Concavity? Search(ConvexHull hull)
    {
        Triangle[] faces = HullFaces.Of(hull);

        // A groove is mostly bridged by a large face, so a hull that fails does so soon.
        Array.Sort(Array.ConvertAll(faces, face => -(face.B - face.A).Cross(face.C - face.A).LengthSquared), faces);
        Concavity? found = null;
        for (int i = 0; i < faces.Length && found is null; i++)
        {
            found = At(faces[i].Center);
        }

        for (int i = 0; i < faces.Length && found is null; i++)
        {
            found = Search(faces[i]);
        }

        return found;
    }

    private Concavity? At(Vector3D point)
    {
        if (IsNearInside(point, reach: 0))
        {
            return null;
        }

        double distance = mesh.Distance(point, ref _nearest, _failingDistance);
        if (distance <= _failingDistance || IsInside(point, distance))
        {
            return null;
        }

        return new Concavity(point, mesh.Triangles[_nearest].NearestTo(point));
    }

    private Concavity? Search(Triangle face)
    {
        bool isAroundInside =
            IsNearInside(face.A, tolerance) && IsNearInside(face.B, tolerance) && IsNearInside(face.C, tolerance);
        if (isAroundInside || IsAlongNearestTriangle(face))
        {
            return null;
        }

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
            if (!IsInside(center, distance))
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

    private bool IsNearInside(Vector3D point, double reach) => (point - _insidePoint).Length < _insideDepth + reach;

    /// <summary>
    /// Two balls that overlap and touch no surface are on the same side of it, which saves most rays.
    /// </summary>
    private bool IsInside(Vector3D point, double distance)
    {
        if (!IsNearInside(point, distance) && !mesh.Contains(point))
        {
            return false;
        }

        _insidePoint = point;
        _insideDepth = distance;
        return true;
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
