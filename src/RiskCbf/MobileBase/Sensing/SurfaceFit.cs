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
    private const int WideFactor = 3;

    // In standard deviations.
    private const double Significance = 4;

    // A return at the laser itself has no inverse range.
    private const double MinRange = 1e-3;

    // Running sums, so that a window's are a difference.
    private readonly Sums[] _sums = new Sums[maxBeams + 1];

    /// <param name="surface">The returns of one segment.</param>
    /// <param name="beamSpacing">In radians.</param>
    /// <param name="variance">That of the part of a range's noise which is its own.</param>
    public void Smooth(Span<ScanReturn> surface, double beamSpacing, double variance)
    {
        int firstBeam = surface[0].Beam;
        for (int i = 0; i < surface.Length; i++)
        {
            _sums[i + 1] = _sums[i].With(surface[i].Beam - firstBeam, 1 / Math.Max(surface[i].Range, MinRange));
        }

        double returnsPerRadian = surface.Length / ((surface[^1].Beam - firstBeam + 1) * beamSpacing);
        for (int i = 0; i < surface.Length; i++)
        {
            ref ScanReturn each = ref surface[i];
            int half = (int)Math.Min(HalfWidth * returnsPerRadian / Math.Max(each.Range, MinRange), surface.Length);
            if (half == 0 || surface.Length < 3)
            {
                continue;
            }

            Line narrow = FitAround(i, half, surface.Length, each.Beam - firstBeam);
            double allowedVariance = variance * (1 + Significance * Math.Sqrt(2.0 / narrow.DegreesOfFreedom));
            bool isStraight = narrow.Range > 0 && narrow.ResidualVariance <= allowedVariance;
            bool standsOut = narrow.Range - each.Range > Significance * Math.Sqrt(variance);
            if (isStraight && !standsOut)
            {
                Line wide = FitAround(i, WideFactor * half, surface.Length, each.Beam - firstBeam);
                double cornerDepth = Math.Clamp((wide.Range - narrow.Range) / (WideFactor - 1), 0, HalfWidth);
                each.Range = narrow.Range - cornerDepth;
                each.NoiseShare = narrow.Leverage;
            }
        }
    }

    /// <summary>At a segment's end the window keeps its size, and moves inwards.</summary>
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
            ResidualVariance: squaredResiduals * squaredRange * squaredRange / (count - 2),
            DegreesOfFreedom: count - 2);
    }

    private readonly record struct Line(double Range, double Leverage, double ResidualVariance, int DegreesOfFreedom);

    private readonly record struct Sums(double X, double Y, double XX, double XY, double YY)
    {
        public Sums With(double x, double y) => new(X + x, Y + y, XX + x * x, XY + x * y, YY + y * y);

        public Sums Less(in Sums other) => new(X - other.X, Y - other.Y, XX - other.XX, XY - other.XY, YY - other.YY);
    }
}
