using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>An axis-aligned bounding box.</summary>
internal readonly record struct Bounds(Vector3D Min, Vector3D Max)
{
    public static Bounds Empty => new(
        new Vector3D(double.MaxValue, double.MaxValue, double.MaxValue),
        new Vector3D(double.MinValue, double.MinValue, double.MinValue));

    public Vector3D Size => Max - Min;

    public Vector3D Center => 0.5 * (Min + Max);

    public static Bounds Of(ReadOnlySpan<Vector3D> points)
    {
        Bounds bounds = Empty;
        foreach (Vector3D point in points)
        {
            bounds = bounds.Including(point);
        }

        return bounds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Bounds Including(Vector3D point) => new(Vector3D.Min(Min, point), Vector3D.Max(Max, point));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Bounds Including(in Bounds other) => new(Vector3D.Min(Min, other.Min), Vector3D.Max(Max, other.Max));

    /// <summary>One of the eight corners. Each bit of the index chooses a side.</summary>
    public Vector3D Corner(int index)
    {
        double x = (index & 1) == 0 ? Min.X : Max.X;
        double y = (index & 2) == 0 ? Min.Y : Max.Y;
        double z = (index & 4) == 0 ? Min.Z : Max.Z;
        return new(x, y, z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DistanceSquared(Vector3D point) =>
        (point - Vector3D.Max(Min, Vector3D.Min(Max, point))).LengthSquared;
}
