namespace RiskCbf.Arm.Geometry;

/// <summary>The part of a triangle that lies in a box, by the Sutherland–Hodgman algorithm.</summary>
internal static class TriangleClipper
{
    /// <summary>The room that a polygon needs. Each of the six planes adds one vertex, or more by rounding.</summary>
    public const int MaxVertices = 32;

    /// <summary>Writes the polygon, and returns its number of vertices.</summary>
    public static int Clip(in Triangle triangle, in Bounds box, Span<Vector3D> polygon, Span<Vector3D> scratch)
    {
        Bounds bounds = triangle.Bounds;
        if (HasNegative(box.Max - bounds.Min) || HasNegative(bounds.Max - box.Min))
        {
            return 0;
        }

        (polygon[0], polygon[1], polygon[2]) = triangle;
        int count = 3;
        for (int axis = 0; axis < 3; axis++)
        {
            if (bounds.Min[axis] < box.Min[axis])
            {
                count = KeepOneSide(polygon[..count], axis, box.Min[axis], side: 1, scratch);
                scratch[..count].CopyTo(polygon);
            }

            if (bounds.Max[axis] > box.Max[axis])
            {
                count = KeepOneSide(polygon[..count], axis, box.Max[axis], side: -1, scratch);
                scratch[..count].CopyTo(polygon);
            }
        }

        return count;
    }

    private static bool HasNegative(Vector3D v) => v.X < 0 || v.Y < 0 || v.Z < 0;

    private static int KeepOneSide(
        ReadOnlySpan<Vector3D> polygon, int axis, double plane, int side, Span<Vector3D> kept)
    {
        int count = 0;
        for (int i = 0; i < polygon.Length; i++)
        {
            Vector3D from = polygon[i];
            Vector3D to = polygon[i + 1 < polygon.Length ? i + 1 : 0];
            double fromHeight = side * (from[axis] - plane);
            double toHeight = side * (to[axis] - plane);
            if (fromHeight >= 0)
            {
                kept[count++] = from;
            }

            if (fromHeight * toHeight < 0)
            {
                kept[count++] = (from + fromHeight / (fromHeight - toHeight) * (to - from)).With(axis, plane);
            }
        }

        return count;
    }
}
