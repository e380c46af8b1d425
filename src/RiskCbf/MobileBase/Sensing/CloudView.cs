using System.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>A sensor's newest cloud, as something that confirms or clears a return at its own height only.</summary>
internal sealed class CloudView : ISensorView
{
    // In metres. The rounding of a range in single precision is well below it.
    private const double Rounding = 1e-4;

    // In radians. A return's bearing is rounded to its beam, so the pixels at the four corners of a tetrahedron of this
    // size around it are looked at.
    private const double Quantisation = Math.PI / CloudProjection.Beams;

    private static readonly Vector<float> SpreadX = AlternatingSigns(period: 1);
    private static readonly Vector<float> SpreadY = AlternatingSigns(period: 2);

    // For each direction, how near the sensor has ever measured. A cloud does not state its field of view or its least
    // range, so this is all that is known of them.
    private readonly DepthImage _nearestEver = new();
    private DepthImage _depth = null!;
    private PlacedScan _fromAbove = null!;
    private RigidTransform _baseInSensor;

    /// <param name="depth">The cloud.</param>
    /// <param name="fromAbove">Its obstacles as a scan.</param>
    public void Load(DepthImage depth, PlacedScan fromAbove)
    {
        _depth = depth;
        _fromAbove = fromAbove;
        _baseInSensor = depth.Mount.Inverse;
        float[] ever = _nearestEver.Ranges;
        for (int i = 0; i < ever.Length; i += Vector<float>.Count)
        {
            Vector.MinNative(new Vector<float>(ever, i), new Vector<float>(depth.Ranges, i)).CopyTo(ever, i);
        }
    }

    public Sighting Look(in Place place, out int beam)
    {
        var (forward, left) = _fromAbove.BaseAt(0).Locate(place.X, place.Y);
        var (x, y, z) = _baseInSensor.Place(forward, left, place.Z);
        double range = Math.Sqrt(x * x + y * y + z * z);
        Vector<float> spread = new((float)(Quantisation * range));
        Vector<int> pixels = DepthImage.PixelsOf(
            new Vector<float>((float)x) + spread * SpreadX,
            new Vector<float>((float)y) + spread * SpreadY,
            new Vector<float>((float)z) + spread * SpreadX * SpreadY);
        float measured = _depth.Nearest(pixels);

        // The place may be nearer than it seems, by as much as it is uncertain.
        bool isMeasurable = range - place.Uncertainty + Rounding >= _nearestEver.Nearest(pixels);
        if (float.IsInfinity(measured) && !isMeasurable)
        {
            beam = -1;
            return Sighting.OutOfView;
        }

        if (_fromAbove.Look(place, out beam) == Sighting.Occupied)
        {
            return Sighting.Occupied;
        }

        if (float.IsInfinity(measured))
        {
            return Sighting.Empty;
        }

        return measured > range + place.Tolerance ? Sighting.Free : Sighting.Hidden;
    }

    private static Vector<float> AlternatingSigns(int period) =>
        new([.. Enumerable.Range(0, Vector<float>.Count).Select(lane => lane / period % 2 == 0 ? 1f : -1f)]);
}
