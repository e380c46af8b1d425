using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>A vertex of each of two shapes. Their difference is a point of the Minkowski difference.</summary>
internal readonly record struct VertexPair(short A, short B);

/// <summary>The vertices at which <see cref="Gjk"/> ended. Starting from them, it mostly ends in one round.</summary>
internal struct WarmStart
{
    public int Count;
    public InlineArray3<VertexPair> Vertices;
}

/// <summary>Up to four points of a Minkowski difference, and the point of their hull nearest to the origin.</summary>
internal struct Simplex
{
    private InlineArray4<Vector3D> _points;
    private InlineArray4<VertexPair> _vertices;
    private InlineArray4<double> _weights;

    public int Count { readonly get; private set; }

    public readonly VertexPair VerticesOf(int point) => _vertices[point];

    /// <summary>After <see cref="Reduce"/>: a point's barycentric coordinate.</summary>
    public readonly double WeightOf(int point) => _weights[point];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(VertexPair vertices, Vector3D point)
    {
        _points[Count] = point;
        _vertices[Count] = vertices;
        Count++;
    }

    /// <summary>Returns the point nearest to the origin, and drops the points that it does not depend on.</summary>
    public Vector3D Reduce()
    {
        switch (Count)
        {
            case 1:
                _weights[0] = 1;
                return _points[0];
            case 2:
                double share = Triangle.ShareNearestOrigin(_points[0], _points[1]);
                return Keep(new Vector3D(1 - share, share, 0));
            case 3:
                return Keep(Triangle.WeightsNearestOrigin(_points[0], _points[1], _points[2]));
            default:
                return ReduceTetrahedron();
        }
    }

    public readonly void Save(ref WarmStart start)
    {
        start.Count = Count;
        start.Vertices[0] = _vertices[0];
        start.Vertices[1] = _vertices[1];
        start.Vertices[2] = _vertices[2];
    }

    /// <summary>The nearest point is inside, or on one of the three faces at the newest point.</summary>
    private Vector3D ReduceTetrahedron()
    {
        Vector3D newest = _points[3];
        double least = double.PositiveInfinity;
        int dropped = -1;
        Vector3D bestWeights = default;
        for (int opposite = 0; opposite < 3; opposite++)
        {
            InlineArray4<Vector3D> face = _points;
            face[opposite] = newest;
            Vector3D normal = (face[1] - face[0]).Cross(face[2] - face[0]);
            bool originIsBehindFace = normal.Dot(-newest) * normal.Dot(_points[opposite] - newest) > 0;
            if (originIsBehindFace)
            {
                continue;
            }

            Vector3D weights = Triangle.WeightsNearestOrigin(face[0], face[1], face[2]);
            double distance = (weights.X * face[0] + weights.Y * face[1] + weights.Z * face[2]).LengthSquared;
            if (distance < least)
            {
                least = distance;
                dropped = opposite;
                bestWeights = weights;
            }
        }

        Count = 3;
        if (dropped < 0)
        {
            return default;
        }

        _points[dropped] = newest;
        _vertices[dropped] = _vertices[3];
        return Keep(bestWeights);
    }

    private Vector3D Keep(Vector3D weights)
    {
        _weights[0] = weights.X;
        _weights[1] = weights.Y;
        _weights[2] = weights.Z;
        Vector3D nearest = default;
        int kept = 0;
        for (int i = 0; i < Count; i++)
        {
            if (_weights[i] > 0)
            {
                nearest += _weights[i] * _points[i];
                _points[kept] = _points[i];
                _vertices[kept] = _vertices[i];
                _weights[kept] = _weights[i];
                kept++;
            }
        }

        Count = kept;
        return nearest;
    }
}
