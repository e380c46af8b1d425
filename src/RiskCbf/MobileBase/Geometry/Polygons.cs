using Corner = (double X, double Y);

namespace RiskCbf.MobileBase;

/// <summary>
/// Tests on a list of corners. They allocate nothing, since a footprint may change while the base drives.
/// </summary>
internal static class Polygons
{
    public const int MaxCorners = 64;

    private const double MinArea = 1e-9;

    private static readonly string WrongCount = $"needs 3 to {MaxCorners} different corners";

    /// <summary>Why the corners are no simple polygon, in words that follow its name, or null.</summary>
    public static string? Problem(ReadOnlySpan<Corner> corners)
    {
        if (corners.Length is < 3 or > MaxCorners)
        {
            return WrongCount;
        }

        if (HasCrossingEdges(corners))
        {
            return "has edges that cross. List its corners in their order around the outline";
        }

        return Math.Abs(SignedArea(corners)) > MinArea ? null : "has no area: its corners lie on one line";
    }

    /// <summary>By the shoelace formula. It is positive if the corners go anticlockwise.</summary>
    public static double SignedArea(ReadOnlySpan<Corner> corners)
    {
        double twiceTheArea = 0;
        for (int i = 0; i < corners.Length; i++)
        {
            twiceTheArea += Cross((0, 0), corners[i], corners[(i + 1) % corners.Length]);
        }

        return twiceTheArea / 2;
    }

    /// <summary>Removes each corner that repeats the one before it, and a last one that repeats the first.</summary>
    public static Span<Corner> WithoutRepeats(Span<Corner> corners)
    {
        int count = 0;
        foreach (Corner corner in corners)
        {
            if (count == 0 || corner != corners[count - 1])
            {
                corners[count++] = corner;
            }
        }

        bool isClosed = count > 1 && corners[count - 1] == corners[0];
        return corners[..(isClosed ? count - 1 : count)];
    }

    private static bool HasCrossingEdges(ReadOnlySpan<Corner> corners)
    {
        for (int i = 0; i < corners.Length; i++)
        {
            Corner a = corners[i];
            Corner b = corners[(i + 1) % corners.Length];
            for (int j = i + 2; j < corners.Length; j++)
            {
                Corner c = corners[j];
                Corner d = corners[(j + 1) % corners.Length];
                if (Cross(a, b, c) * Cross(a, b, d) < 0 && Cross(c, d, a) * Cross(c, d, b) < 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private static double Cross(Corner origin, Corner a, Corner b) =>
        (a.X - origin.X) * (b.Y - origin.Y) - (a.Y - origin.Y) * (b.X - origin.X);
}
