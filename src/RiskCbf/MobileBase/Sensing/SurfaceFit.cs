using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// Averages the independent noise of neighbouring ranges out, by local linear regression. Along a straight surface
/// the inverse range is nearly linear in the beam's number, so that is what is fitted. The variance that is left is the
/// beam's leverage.
/// </summary>
/// <remarks>
/// A return keeps its own range and its full variance if its neighbours are too few, if they do not lie on a line
/// within their noise, or if it stands out from them. A line would cut a corner or a post short, so a wider fit
/// measures by how much, and that is taken off the range (Richardson extrapolation).
/// </remarks>
internal sealed class SurfaceFit(int maxBeams)
{
    // In metres across the beams, on each side of a return.
    private const double HalfWidth = 0.02;

    // Where the beams are further apart than that, so many are taken all the same if the surface is long enough.
    private const int MinHalf = 2;
    private const int WideFactor = 3;

    // In standard deviations.
    private const double Significance = 4;

    // In metres. A return at the laser itself has no inverse range, and a far one's few centimetres do not matter.
    private const double MinRange = 1e-3;
    private const double MaxRange = 3;

    // Running sums, so that a window's are a difference.
    private readonly Sums[] _sums = new Sums[maxBeams + 1];

    /// <param name="surface">The returns of one segment.</param>
    /// <param name="beamSpacing">In radians.</param>
    /// <param name="variance">That of the part of a range's noise which is its own.</param>
    public void Smooth(Span<ScanReturn> surface, double beamSpacing, double variance)
    {
        if (surface.Length < 3)
        {
            return;
        }

        int firstBeam = surface[0].Beam;
        for (int i = 0; i < surface.Length; i++)
        {
            _sums[i + 1] = _sums[i].With(surface[i].Beam - firstBeam, 1 / double.MaxNative(surface[i].Range, MinRange));
        }

        double returnsPerRadian = surface.Length / ((surface[^1].Beam - firstBeam + 1) * beamSpacing);
        int leastHalf = Math.Min(MinHalf, (surface.Length - 1) / (2 * WideFactor));
        double maxProtrusion = Significance * Math.Sqrt(variance);
        for (int i = 0; i < surface.Length; i++)
        {
            ref ScanReturn each = ref surface[i];
            if (each.Range is < MinRange or > MaxRange)
            {
                continue;
            }

            double wanted = double.MinNative(HalfWidth * returnsPerRadian / each.Range, surface.Length);
            int half = Math.Max(double.ConvertToIntegerNative<int>(wanted), leastHalf);
            if (half == 0)
            {
                continue;
            }

            Line narrow = FitAround(i, half, surface.Length, each.Beam - firstBeam);
            if (narrow.IsStraight(variance) && narrow.Range - each.Range <= maxProtrusion)
            {
                Line wide = FitAround(i, WideFactor * half, surface.Length, each.Beam - firstBeam);
                double cornerDepth = (wide.Range - narrow.Range) * (1.0 / (WideFactor - 1));
                each.Range = narrow.Range - (cornerDepth > 0 ? double.MinNative(cornerDepth, maxProtrusion) : 0);
                each.NoiseShare = narrow.Leverage;
            }
        }
    }

    /// <summary>At a segment's end the window keeps its size, and moves inwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Line FitAround(int index, int half, int length, double x)
    {
        int count = Math.Min(2 * half + 1, length);
        int start = Math.Clamp(index - half, 0, length - count);
        Sums sums = _sums[start + count].Less(_sums[start]);

        double perReturn = 1.0 / count;
        double meanX = sums.X * perReturn;
        double meanY = sums.Y * perReturn;
        double inverseSpread = 1 / (sums.XX - sums.X * meanX);
        double covariation = sums.XY - sums.X * meanY;
        double slope = covariation * inverseSpread;
        double range = 1 / (meanY + slope * (x - meanX));
        double squaredResiduals = sums.YY - sums.Y * meanY - slope * covariation;

        // An error in the inverse range is one in the range divided by its square.
        double squaredRange = range * range;
        return new(
            range,
            Leverage: perReturn + (x - meanX) * (x - meanX) * inverseSpread,
            SquaredResiduals: squaredResiduals * squaredRange * squaredRange,
            DegreesOfFreedom: count - 2);
    }

    private readonly record struct Line(double Range, double Leverage, double SquaredResiduals, int DegreesOfFreedom)
    {
        /// <summary>A chi-squared test of the residuals, by its normal approximation.</summary>
        public bool IsStraight(double variance)
        {
            double excess = SquaredResiduals - variance * DegreesOfFreedom;
            double allowed = Significance * variance;
            return Range > 0 && (excess <= 0 || excess * excess <= 2 * DegreesOfFreedom * allowed * allowed);
        }
    }

    private readonly record struct Sums(double X, double Y, double XX, double XY, double YY)
    {
        public Sums With(double x, double y) => new(X + x, Y + y, XX + x * x, XY + x * y, YY + y * y);

        public Sums Less(in Sums other) => new(X - other.X, Y - other.Y, XX - other.XX, XY - other.XY, YY - other.YY);
    }
}
