namespace RiskCbf.Arm.Geometry;

/// <summary>How far apart two shapes A and B are, in the frame of A.</summary>
/// <param name="Distance">A lower bound. It is negative if they overlap.</param>
/// <param name="Normal">The unit direction from A to B along which they are that far apart.</param>
/// <param name="Point">The point of A that is nearest to B.</param>
internal readonly record struct Separation(double Distance, Vector3D Normal, Vector3D Point);

/// <summary>
/// The distance between two convex shapes, by the algorithm of Gilbert, Johnson and Keerthi (GJK). The distance that
/// it returns is always the gap along some axis, measured with the support functions. So rounding in the simplex and
/// stopping early can only make it too small.
/// </summary>
internal static class Gjk
{
    /// <summary>The closest that it gets to the true distance, in metres.</summary>
    public const double Precision = 2e-7;

    private const int MaxIterations = 48;
    private const int PenetrationRounds = 4;

    /// <summary>The distance is negative infinity if the hulls overlap by more than their radii.</summary>
    /// <param name="a">The shape in whose frame the work is done.</param>
    /// <param name="b">The other shape.</param>
    /// <param name="start">Where the last search for these two shapes ended. It is updated.</param>
    /// <param name="enough">The search ends as soon as they are known to be this far apart.</param>
    /// <param name="tolerance">It also ends when the result is this close to the truth.</param>
    /// <param name="relativeTolerance">This share of the distance is added to the tolerance.</param>
    public static Separation Distance(
        ConvexHull a,
        in PlacedHull b,
        ref WarmStart start,
        double enough,
        double tolerance = Precision,
        double relativeTolerance = 0)
    {
        var simplex = default(Simplex);
        for (int i = 0; i < Math.Max(start.Count, 1); i++)
        {
            VertexPair vertices = start.Vertices[i];
            simplex.Add(vertices, b[vertices.B] - a[vertices.A]);
        }

        double radii = a.Radius + b.Radius;
        double bestGap = double.NegativeInfinity;
        Vector3D bestNormal = default;
        double previousLength = double.PositiveInfinity;
        for (int iteration = 1; ; iteration++)
        {
            Vector3D nearest = simplex.Reduce();
            double length = nearest.Length;
            if (!(length > Precision))
            {
                simplex.Save(ref start);
                return new Separation(double.NegativeInfinity, default, default);
            }

            Vector3D normal = (1 / length) * nearest;
            var support = new VertexPair((short)a.Support(normal), (short)b.Support(-normal));
            Vector3D point = b[support.B] - a[support.A];
            double gap = point.Dot(normal);
            if (gap > bestGap)
            {
                bestGap = gap;
                bestNormal = normal;
            }

            bool isStalled = length >= previousLength || iteration == MaxIterations;
            bool isClose = length - bestGap <= tolerance + relativeTolerance * Math.Max(bestGap - radii, 0);
            if (bestGap - radii >= enough || isClose || isStalled)
            {
                simplex.Save(ref start);
                return new Separation(bestGap - radii, bestNormal, PointOn(a, simplex) + a.Radius * normal);
            }

            previousLength = length;
            simplex.Add(support, point);
        }
    }

    /// <summary>
    /// For shapes that overlap: a direction in which B gets free soon, and minus the way that it has to go. B is moved
    /// out along the best axis so far, and the normal that GJK then finds is a better one. It is a local optimum.
    /// </summary>
    public static Separation Penetration(ConvexHull a, ConvexHull b, ReadOnlySpan<Pose3D> poses)
    {
        const double Standoff = 1e-3;
        var placed = new PlacedHull(b, poses);
        ReadOnlySpan<Vector3D> axes =
            [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ, placed.Pose.X, placed.Pose.Y, placed.Pose.Z];
        var best = new Separation(double.NegativeInfinity, Vector3D.UnitX, default);
        foreach (Vector3D axis in axes)
        {
            best = Wider(best, Along(axis, a, placed));
            best = Wider(best, Along(-axis, a, placed));
        }

        Span<Pose3D> moved = stackalloc Pose3D[poses.Length];
        var start = default(WarmStart);
        for (int round = 0; round < PenetrationRounds; round++)
        {
            Vector3D shift = (Standoff - best.Distance) * best.Normal;
            for (int i = 0; i < poses.Length; i++)
            {
                moved[i] = poses[i] with { Origin = poses[i].Origin + shift };
            }

            Separation apart = Distance(a, new PlacedHull(b, moved), ref start, double.PositiveInfinity);
            double distance = apart.Distance - shift.Dot(apart.Normal);
            if (!(distance >= best.Distance - Precision))
            {
                break;
            }

            bool hasConverged = distance < best.Distance + Precision;
            best = apart with { Distance = distance };
            if (hasConverged)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The gap along one unit axis. No axis gives more than the distance.</summary>
    public static Separation Along(Vector3D axis, ConvexHull a, in PlacedHull b)
    {
        Vector3D point = b[b.Support(-axis)];
        return new Separation(point.Dot(axis) - b.Radius - a.Extent(axis), axis, point);
    }

    /// <summary>As <see cref="Along"/>. The vertices that bound the gap become the start of the next search.</summary>
    public static Separation Seed(Vector3D axis, ConvexHull a, in PlacedHull b, ref WarmStart start)
    {
        var support = new VertexPair((short)a.Support(axis), (short)b.Support(-axis));
        start.Count = 1;
        start.Vertices[0] = support;
        Vector3D point = b[support.B];
        return new Separation((point - a[support.A]).Dot(axis) - a.Radius - b.Radius, axis, point);
    }

    private static Separation Wider(Separation first, Separation second) =>
        second.Distance > first.Distance ? second : first;

    private static Vector3D PointOn(ConvexHull a, in Simplex simplex)
    {
        Vector3D point = default;
        for (int i = 0; i < simplex.Count; i++)
        {
            point += simplex.WeightOf(i) * a[simplex.VerticesOf(i).A];
        }

        return point;
    }
}
