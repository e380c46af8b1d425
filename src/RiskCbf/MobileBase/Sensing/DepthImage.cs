using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// The nearest point of a cloud in each direction from its sensor. Directions are mapped to pixels by the octahedral
/// projection, which needs no angles and has no poles. A pixel is about 1.6° wide.
/// </summary>
internal sealed class DepthImage
{
    private const int Side = 128;

    // Keeps the image's far edge within the last pixel.
    private const float HalfSide = Side / 2f - 0.001f;

    /// <summary>For each pixel, the least range. It is infinite where there is no point.</summary>
    public float[] Ranges { get; } = [.. Enumerable.Repeat(float.PositiveInfinity, Side * Side)];

    /// <summary>The sensor's frame within the base's.</summary>
    public RigidTransform Mount { get; private set; }

    /// <summary>The pixels of several points of the sensor's frame. They must be finite, and not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> PixelsOf(Vector<float> x, Vector<float> y, Vector<float> z)
    {
        Vector<float> scale = Vector<float>.One / (Vector.Abs(x) + Vector.Abs(y) + Vector.Abs(z));
        Vector<float> u = x * scale;
        Vector<float> v = y * scale;

        // The lower half of the octahedron folds outwards, into the corners of the image.
        Vector<int> below = Vector.LessThan(z, Vector<float>.Zero);
        Vector<float> across =
            Vector.ConditionalSelect(below, Vector.CopySign(Vector<float>.One - Vector.Abs(v), u), u);
        Vector<float> down = Vector.ConditionalSelect(below, Vector.CopySign(Vector<float>.One - Vector.Abs(u), v), v);
        Vector<int> column = Vector.ConvertToInt32Native((across + Vector<float>.One) * HalfSide);
        Vector<int> row = Vector.ConvertToInt32Native((down + Vector<float>.One) * HalfSide);
        return (row * Side + column) & new Vector<int>(Side * Side - 1);
    }

    /// <summary>The least range in the first four of some pixels.</summary>
    public float Nearest(Vector<int> pixels) =>
        Math.Min(Math.Min(Ranges[pixels[0]], Ranges[pixels[1]]), Math.Min(Ranges[pixels[2]], Ranges[pixels[3]]));

    /// <summary>Adds points, by their pixels and their ranges.</summary>
    public void Add(ReadOnlySpan<int> pixels, ReadOnlySpan<float> ranges)
    {
        // Neighbouring points mostly share a pixel, and each would have to wait for the store of the one before.
        // So they are taken this far apart.
        const int Stride = 16;
        Span<float> image = Ranges.AsSpan(0, Side * Side);
        for (int first = 0; first < Stride; first++)
        {
            for (int i = first; i < pixels.Length; i += Stride)
            {
                ref float nearest = ref image[pixels[i]];
                nearest = float.MinNative(nearest, ranges[i]);
            }
        }
    }

    public void Reset(RigidTransform mount)
    {
        Mount = mount;
        Array.Fill(Ranges, float.PositiveInfinity);
    }
}
