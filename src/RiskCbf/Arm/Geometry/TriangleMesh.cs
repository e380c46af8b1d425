namespace RiskCbf.Arm.Geometry;

/// <summary>
/// A mesh with a bounding volume hierarchy of boxes, which finds the triangle nearest to a point and tells inside from
/// outside. It is used only at start-up.
/// </summary>
internal sealed class TriangleMesh
{
    private const int LeafSize = 4;

    // Splitting in the middle of a box can be lopsided. From this depth on, the list is halved instead.
    private const int BalancedDepth = 48;

    private const int ClosednessSamples = 64;

    // One to each side: +x, −x, +y, −y, +z, −z. They are parallel to no face or edge that a CAD program would draw.
    private static readonly Vector3D[] Rays =
    [
        new(0.9871, 0.1319, 0.0907), new(-0.9823, -0.1123, 0.1466), new(0.1213, 0.9877, -0.0979),
        new(-0.0883, -0.9851, -0.1471), new(-0.1087, 0.1433, 0.9833), new(0.1399, -0.0941, -0.9857),
    ];

    private readonly Triangle[] _triangles;
    private readonly Node[] _nodes;
    private readonly int _raysNeeded;

    /// <param name="triangles">At least one. The mesh keeps the array, and reorders it.</param>
    public TriangleMesh(Triangle[] triangles)
    {
        _triangles = triangles;
        List<Node> nodes = [];
        Build(nodes, 0, triangles.Length, depth: 0);
        _nodes = [.. nodes];
        _raysNeeded = SeemsClosed() ? 2 : Rays.Length;
    }

    public ReadOnlySpan<Triangle> Triangles => _triangles;

    public Bounds Bounds => _nodes[0].Bounds;

    /// <summary>The distance from a point to the surface.</summary>
    /// <param name="point">The point.</param>
    /// <param name="nearest">The index of a triangle to try first. It receives that of the nearest.</param>
    /// <param name="closeEnough">A triangle within this distance ends the search, though others may be nearer.</param>
    public double Distance(Vector3D point, ref int nearest, double closeEnough = 0)
    {
        double best = (_triangles[nearest].NearestTo(point) - point).LengthSquared;
        Search(0, point, closeEnough * closeEnough, ref best, ref nearest);
        return Math.Sqrt(best);
    }

    /// <summary>
    /// Whether a point is inside, by the winding number along rays. Shells may overlap or be turned inside out. A
    /// surface that is open has no inside, unless it surrounds the point.
    /// </summary>
    public bool Contains(Vector3D point)
    {
        // The shortest ways out of the bounding box meet the fewest triangles.
        Vector3D above = Bounds.Max - point;
        Vector3D below = point - Bounds.Min;
        Span<double> lengths = [above.X, below.X, above.Y, below.Y, above.Z, below.Z];
        for (int cast = 0; cast < _raysNeeded; cast++)
        {
            int shortest = 0;
            for (int ray = 1; ray < lengths.Length; ray++)
            {
                shortest = lengths[ray] < lengths[shortest] ? ray : shortest;
            }

            if (Crossings(point, Rays[shortest]) == 0)
            {
                return false;
            }

            lengths[shortest] = double.PositiveInfinity;
        }

        return true;
    }

    /// <summary>Around a closed surface, the winding number does not depend on the ray.</summary>
    private bool SeemsClosed()
    {
        var random = new Random(1);
        for (int sample = 0; sample < ClosednessSamples; sample++)
        {
            var shares = new Vector3D(random.NextDouble(), random.NextDouble(), random.NextDouble());
            Vector3D point = Bounds.Min + Bounds.Size.Scaled(shares);
            if (Rays.DistinctBy(ray => Crossings(point, ray)).Count() > 1)
            {
                return false;
            }
        }

        return true;
    }

    private int Crossings(Vector3D origin, Vector3D ray) =>
        Crossings(0, origin, ray, new Vector3D(1 / ray.X, 1 / ray.Y, 1 / ray.Z));

    private int Build(List<Node> nodes, int start, int count, int depth)
    {
        Span<Triangle> triangles = _triangles.AsSpan(start, count);
        Bounds bounds = Bounds.Empty;
        Bounds centers = Bounds.Empty;
        foreach (ref readonly Triangle triangle in triangles)
        {
            bounds = bounds.Including(triangle.Bounds);
            centers = centers.Including(triangle.Center);
        }

        int node = nodes.Count;
        nodes.Add(new Node(bounds, start, count));
        if (count <= LeafSize)
        {
            return node;
        }

        int axis = centers.Size.LongestAxis;
        int below = Partition(triangles, axis, centers.Center[axis]);
        if (below == 0 || below == count || depth >= BalancedDepth)
        {
            below = count / 2;
        }

        Build(nodes, start, below, depth + 1);
        int second = Build(nodes, start + below, count - below, depth + 1);
        nodes[node] = new Node(bounds, second, 0);
        return node;
    }

    private static int Partition(Span<Triangle> triangles, int axis, double limit)
    {
        int below = 0;
        for (int i = 0; i < triangles.Length; i++)
        {
            if (triangles[i].Center[axis] < limit)
            {
                (triangles[below], triangles[i]) = (triangles[i], triangles[below]);
                below++;
            }
        }

        return below;
    }

    // All distances here are squared.
    private void Search(int index, in Vector3D point, double closeEnough, ref double best, ref int nearest)
    {
        if (best <= closeEnough)
        {
            return;
        }

        ref readonly Node node = ref _nodes[index];
        if (node.Count > 0)
        {
            for (int i = node.Index; i < node.Index + node.Count; i++)
            {
                if (_triangles[i].Bounds.DistanceSquared(point) >= best)
                {
                    continue;
                }

                double distance = (_triangles[i].NearestTo(point) - point).LengthSquared;
                if (distance < best)
                {
                    best = distance;
                    nearest = i;
                }
            }

            return;
        }

        int near = index + 1;
        int far = node.Index;
        double toNear = _nodes[near].Bounds.DistanceSquared(point);
        double toFar = _nodes[far].Bounds.DistanceSquared(point);
        if (toFar < toNear)
        {
            (near, far) = (far, near);
            (toNear, toFar) = (toFar, toNear);
        }

        if (toNear < best)
        {
            Search(near, point, closeEnough, ref best, ref nearest);
        }

        if (toFar < best)
        {
            Search(far, point, closeEnough, ref best, ref nearest);
        }
    }

    private int Crossings(int index, in Vector3D origin, in Vector3D ray, in Vector3D inverse)
    {
        // The slab test: the ray is within the box between the last plane that it enters and the first that it leaves.
        ref readonly Node node = ref _nodes[index];
        Vector3D toMin = (node.Bounds.Min - origin).Scaled(inverse);
        Vector3D toMax = (node.Bounds.Max - origin).Scaled(inverse);
        Vector3D enter = Vector3D.Min(toMin, toMax);
        Vector3D leave = Vector3D.Max(toMin, toMax);
        double lastEntry = double.MaxNative(double.MaxNative(enter.X, enter.Y), double.MaxNative(enter.Z, 0));
        if (lastEntry > double.MinNative(double.MinNative(leave.X, leave.Y), leave.Z))
        {
            return 0;
        }

        if (node.Count == 0)
        {
            return Crossings(index + 1, origin, ray, inverse) + Crossings(node.Index, origin, ray, inverse);
        }

        int crossings = 0;
        foreach (ref readonly Triangle triangle in _triangles.AsSpan(node.Index, node.Count))
        {
            crossings += triangle.Crossing(origin, ray);
        }

        return crossings;
    }

    /// <param name="Bounds">The box around its triangles.</param>
    /// <param name="Index">A leaf's first triangle, or else the second child. The first child is the next node.</param>
    /// <param name="Count">A leaf's number of triangles, or else zero.</param>
    private readonly record struct Node(Bounds Bounds, int Index, int Count);
}
