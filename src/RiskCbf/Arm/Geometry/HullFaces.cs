namespace RiskCbf.Arm.Geometry;

/// <summary>
/// The triangles that bound a convex hull, by the incremental algorithm. Its tests are exact, on coordinates that are
/// rounded to a millionth of the hull's size, so coplanar vertices do it no harm.
/// </summary>
internal sealed class HullFaces
{
    // A determinant of differences on this grid fits in 63 bits.
    private const double GridSize = 1 << 20;

    private readonly List<Vector3D> _vertices;
    private readonly List<GridPoint> _points;
    private readonly List<Face> _faces = [];

    private HullFaces(Vector3D[] vertices)
    {
        Bounds bounds = Bounds.Of(vertices);
        double scale = GridSize / Math.Max(bounds.Size.Length, Gjk.Precision);
        _vertices = [.. vertices];
        _points = [.. vertices.Select(vertex => GridPoint.Nearest(scale * (vertex - bounds.Min)))];
    }

    /// <summary>The radius is left out. A hull that is a segment or a point gives one degenerate triangle.</summary>
    public static Triangle[] Of(ConvexHull hull) => new HullFaces(hull.Vertices()).Build();

    private Triangle[] Build()
    {
        int a = Best(i => (_vertices[i] - _vertices[0]).LengthSquared);
        int b = Best(i => (_vertices[i] - _vertices[a]).LengthSquared);
        int c = Best(i => FaceOf(a, b, i).Normal.ToVector().LengthSquared);
        Face first = FaceOf(a, b, c);
        if (first.Normal == default)
        {
            return [new Triangle(_vertices[a], _vertices[b], _vertices[b])];
        }

        int apex = Best(i => Math.Abs(HeightAbove(first, i)));
        if (HeightAbove(first, apex) == 0)
        {
            // A flat hull is given a thickness of a few grid steps, by a raised copy of one vertex.
            apex = _points.Count;
            _vertices.Add(_vertices[a]);
            _points.Add(GridPoint.Nearest(_points[a].ToVector() + 2 * first.Normal.ToVector().Normalized));
        }

        _faces.Add(first);
        _faces.Add(FaceOf(a, c, b));
        Add(apex);
        for (int i = 0; i < _points.Count; i++)
        {
            Add(i);
        }

        return [.. _faces.Select(face => new Triangle(_vertices[face.A], _vertices[face.B], _vertices[face.C]))];
    }

    /// <summary>Replaces the faces that a point can see by a cone from the point to their horizon.</summary>
    private void Add(int point)
    {
        List<(int From, int To)> edges = [];
        for (int i = _faces.Count - 1; i >= 0; i--)
        {
            Face face = _faces[i];
            if (HeightAbove(face, point) > 0)
            {
                edges.AddRange((face.A, face.B), (face.B, face.C), (face.C, face.A));
                _faces[i] = _faces[^1];
                _faces.RemoveAt(_faces.Count - 1);
            }
        }

        foreach (var (from, to) in edges)
        {
            if (!edges.Contains((to, from)))
            {
                _faces.Add(FaceOf(from, to, point));
            }
        }
    }

    private int Best(Func<int, double> score) => Enumerable.Range(0, _points.Count).MaxBy(score);

    private Face FaceOf(int a, int b, int c) => new(a, b, c, (_points[b] - _points[a]).Cross(_points[c] - _points[a]));

    private long HeightAbove(Face face, int point) => face.Normal.Dot(_points[point] - _points[face.A]);

    private readonly record struct Face(int A, int B, int C, GridPoint Normal);

    private readonly record struct GridPoint(long X, long Y, long Z)
    {
        public static GridPoint operator -(GridPoint a, GridPoint b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

        public static GridPoint Nearest(Vector3D point) =>
            new((long)Math.Round(point.X), (long)Math.Round(point.Y), (long)Math.Round(point.Z));

        public Vector3D ToVector() => new(X, Y, Z);

        public long Dot(GridPoint other) => X * other.X + Y * other.Y + Z * other.Z;

        public GridPoint Cross(GridPoint other) =>
            new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
    }
}
