using System.Runtime.InteropServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>
/// Encloses points in a convex hull with few vertices. It keeps adding the extreme point in the direction in which
/// one of them still sticks out. What is left sticking out, up to a tolerance, becomes the hull's radius.
/// </summary>
internal static class HullSimplifier
{
    /// <summary>Returns null if more than <paramref name="maxVertices"/> are needed.</summary>
    /// <param name="points">At least one point.</param>
    /// <param name="radius">A radius that each point has already.</param>
    /// <param name="tolerance">The most that may be added to it.</param>
    /// <param name="maxVertices">The most vertices.</param>
    /// <param name="outer">If given, it receives a subset of the points that has the same convex hull as all.</param>
    public static ConvexHull? TryEnclose(
        ReadOnlySpan<Vector3D> points, double radius, double tolerance, int maxVertices, List<Vector3D>? outer = null)
    {
        var all = new ConvexHull(points, 0);
        List<Vector3D> vertices = [.. Extremes(all).Distinct()];
        var hull = new ConvexHull(CollectionsMarshal.AsSpan(vertices), 0);
        double furthest = 0;
        outer?.Clear();
        foreach (Vector3D point in points)
        {
            Vector3D offset = OffsetFrom(hull, point, tolerance / 8);
            while (offset.Length > tolerance)
            {
                if (vertices.Count >= maxVertices)
                {
                    return null;
                }

                Vector3D extreme = all[all.Support(offset.Normalized)];
                vertices.Add(vertices.Contains(extreme) ? point : extreme);
                hull = new ConvexHull(CollectionsMarshal.AsSpan(vertices), 0);
                offset = OffsetFrom(hull, point, tolerance / 8);
            }

            furthest = Math.Max(furthest, offset.Length);
            if (offset.Length > Gjk.Precision)
            {
                outer?.Add(point);
            }
        }

        outer?.AddRange(vertices);
        return new ConvexHull(CollectionsMarshal.AsSpan(vertices), radius + furthest);
    }

    /// <summary>As <see cref="TryEnclose"/>, with the tolerance raised until the vertices are few enough.</summary>
    public static ConvexHull Enclose(
        ReadOnlySpan<Vector3D> points, double radius, double tolerance, int maxVertices, List<Vector3D>? outer = null)
    {
        while (true)
        {
            if (TryEnclose(points, radius, tolerance, maxVertices, outer) is { } hull)
            {
                return hull;
            }

            tolerance *= 1.6;
        }
    }

    /// <summary>The extreme vertices in eight diagonal directions, which give the corners of a box.</summary>
    public static Vector3D[] Extremes(ConvexHull hull)
    {
        var directions = new Bounds(new Vector3D(-1, -1.01, -1.02), new Vector3D(1, 1.01, 1.02));
        var extremes = new Vector3D[8];
        for (int corner = 0; corner < extremes.Length; corner++)
        {
            extremes[corner] = hull[hull.Support(directions.Corner(corner))];
        }

        return extremes;
    }

    /// <summary>
    /// The way to a point from some point of the hull, by GJK. It is at most the tolerance longer than the shortest.
    /// </summary>
    private static Vector3D OffsetFrom(ConvexHull hull, Vector3D point, double tolerance)
    {
        var simplex = default(Simplex);
        simplex.Add(default, point - hull[0]);
        double previousLength = double.PositiveInfinity;
        while (true)
        {
            Vector3D offset = simplex.Reduce();
            double length = offset.Length;
            if (length <= Gjk.Precision || length >= previousLength)
            {
                return offset;
            }

            Vector3D normal = (1 / length) * offset;
            Vector3D next = point - hull[hull.Support(normal)];
            if (length - next.Dot(normal) <= tolerance && next.Dot(normal) > 0)
            {
                return offset;
            }

            previousLength = length;
            simplex.Add(default, next);
        }
    }
}
