using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>
/// All that lies within a radius of the convex hull of some vertices. It is known by its support function alone, so
/// it has no faces, and may be flat or a single point.
/// </summary>
internal sealed class ConvexHull
{
    // For each batch of vertices: its x, its y, its z. The last batch is filled up with the last vertex.
    private readonly float[] _coordinates;

    public ConvexHull(ReadOnlySpan<Vector3D> vertices, double radius)
    {
        Count = vertices.Length;
        Radius = radius;
        int padded = (Count + Lanes - 1) / Lanes * Lanes;
        _coordinates = new float[3 * padded];
        for (int i = 0; i < padded; i++)
        {
            Vector3D vertex = vertices[Math.Min(i, Count - 1)];
            int x = StartOf(i);
            _coordinates[x] = (float)vertex.X;
            _coordinates[x + Lanes] = (float)vertex.Y;
            _coordinates[x + 2 * Lanes] = (float)vertex.Z;
        }
    }

    public int Count { get; }

    public double Radius { get; }

    private static int Lanes => Vector<float>.Count;

    public Vector3D this[int vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int x = StartOf(vertex);
            return new Vector3D(_coordinates[x], _coordinates[x + Lanes], _coordinates[x + 2 * Lanes]);
        }
    }

    public Vector3D[] Vertices()
    {
        var vertices = new Vector3D[Count];
        for (int i = 0; i < Count; i++)
        {
            vertices[i] = this[i];
        }

        return vertices;
    }

    public ConvexHull Moved(Pose3D pose) => new(Array.ConvertAll(Vertices(), vertex => pose.Apply(vertex)), Radius);

    /// <summary>The index of the vertex that lies furthest along a direction.</summary>
    public int Support(Vector3D direction)
    {
        ReadOnlySpan<Vector<float>> batches = MemoryMarshal.Cast<float, Vector<float>>(_coordinates);
        var x = new Vector<float>((float)direction.X);
        var y = new Vector<float>((float)direction.Y);
        var z = new Vector<float>((float)direction.Z);
        var best = new Vector<float>(float.NegativeInfinity);
        Vector<int> bestIndex = Vector<int>.Zero;
        Vector<int> index = Vector<int>.Indices;
        while (batches.Length >= 3)
        {
            Vector<float> height = Vector.MultiplyAddEstimate(batches[0], x, batches[1] * y);
            height = Vector.MultiplyAddEstimate(batches[2], z, height);
            bestIndex = Vector.ConditionalSelect(Vector.GreaterThan(height, best), index, bestIndex);
            best = Vector.MaxNative(best, height);
            index += new Vector<int>(Lanes);
            batches = batches[3..];
        }

        return Math.Min(bestIndex[Simd.LaneOfMax(best)], Count - 1);
    }

    /// <summary>How far along a unit direction the shape reaches, with its radius.</summary>
    public double Extent(Vector3D direction) => this[Support(direction)].Dot(direction) + Radius;

    // The number of lanes is a power of two, so masks take the place of a division and a remainder.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StartOf(int vertex) => 3 * (vertex & -Lanes) + (vertex & (Lanes - 1));
}
