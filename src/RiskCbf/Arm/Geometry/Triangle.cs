using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

internal readonly record struct Triangle(Vector3D A, Vector3D B, Vector3D C)
{
    public Vector3D Center => (1.0 / 3) * (A + B + C);

    public Bounds Bounds
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Vector3D.Min(A, Vector3D.Min(B, C)), Vector3D.Max(A, Vector3D.Max(B, C)));
    }

    public Triangle Map(Func<Vector3D, Vector3D> map) => new(map(A), map(B), map(C));

    public Vector3D NearestTo(Vector3D point)
    {
        Vector3D weights = WeightsNearestOrigin(A - point, B - point, C - point);
        return weights.X * A + weights.Y * B + weights.Z * C;
    }

    /// <summary>
    /// The barycentric coordinates of the triangle's point that is nearest to the origin. The triangle may be
    /// degenerate.
    /// </summary>
    public static Vector3D WeightsNearestOrigin(Vector3D a, Vector3D b, Vector3D c)
    {
        // The origin's projection on the plane, as signed areas. A negative one puts it beyond the opposite edge.
        Vector3D normal = (b - a).Cross(c - a);
        double areaA = normal.Dot(b.Cross(c - b));
        double areaB = normal.Dot(c.Cross(a - c));
        double areaC = normal.Dot(a.Cross(b - a));
        if (areaA > 0 && areaB > 0 && areaC > 0)
        {
            return (1 / (areaA + areaB + areaC)) * new Vector3D(areaA, areaB, areaC);
        }

        Vector3D weights = Vector3D.UnitX;
        double least = double.PositiveInfinity;
        if (areaC <= 0)
        {
            double share = ShareNearestOrigin(a, b);
            least = (a + share * (b - a)).LengthSquared;
            weights = new Vector3D(1 - share, share, 0);
        }

        if (areaB <= 0)
        {
            double share = ShareNearestOrigin(a, c);
            double distance = (a + share * (c - a)).LengthSquared;
            if (distance < least)
            {
                least = distance;
                weights = new Vector3D(1 - share, 0, share);
            }
        }

        if (areaA <= 0)
        {
            double share = ShareNearestOrigin(b, c);
            if ((b + share * (c - b)).LengthSquared < least)
            {
                weights = new Vector3D(0, 1 - share, share);
            }
        }

        return weights;
    }

    /// <summary>How far along a segment, from 0 to 1, its point nearest to the origin lies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ShareNearestOrigin(Vector3D from, Vector3D to)
    {
        Vector3D edge = to - from;
        double along = -from.Dot(edge);
        if (along <= 0)
        {
            return 0;
        }

        double lengthSquared = edge.LengthSquared;
        return along >= lengthSquared ? 1 : along / lengthSquared;
    }

    /// <summary>+1 if a ray passes through along the normal, −1 if against it, and 0 if it misses.</summary>
    public int Crossing(Vector3D origin, Vector3D direction)
    {
        Vector3D a = A - origin;
        Vector3D b = B - origin;
        Vector3D c = C - origin;

        // The ray's line passes through if it is on the same side of all three edges.
        Vector3D ab = a.Cross(b);
        double side = direction.Dot(ab);
        if (side * direction.Dot(b.Cross(c)) <= 0 || side * direction.Dot(c.Cross(a)) <= 0)
        {
            return 0;
        }

        bool isAhead = side * ab.Dot(c) > 0;
        return isAhead ? Math.Sign(side) : 0;
    }
}
