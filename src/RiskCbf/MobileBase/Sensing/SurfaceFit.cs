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
/// measures by how much, and that is taken off the range (Richardson extrapolation). Where the beams are
/// dense and the wider fit is straight too, neighbouring fitted points say the same, and only some are kept.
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

    // In metres. Fitted points are kept up to this far apart along a straight surface. A corner of the footprint may be
    // a little nearer to the surface than to those points, so they are moved nearer by the second figure.
    private const double MaxGap = 0.02;
    private const double GapAllowance = 0.002;

    // Running sums, so that a window's are a difference.
    private readonly Sums[] _sums = new Sums[maxBeams + 1];

    /// <summary>Writes the returns that stand for a surface, and returns how many they are.</summary>
    /// <param name="surface">The echoes of one segment.</param>
    /// <param name="beamSpacing">In radians.</param>
    /// <param name="variance">That of the part of a range's noise which is its own.</param>
    /// <param name="returns">Room for one return for each echo.</param>
    public int Smooth(ReadOnlySpan<Echo> surface, double beamSpacing, double variance, Span<ScanReturn> returns)
    {
        int firstBeam = surface[0].Beam;
        double returnsPerRadian = surface.Length / ((surface[^1].Beam - firstBeam + 1) * beamSpacing);
        int leastHalf = Math.Min(MinHalf, (surface.Length - 1) / (2 * WideFactor));
        double maxProtrusion = Significance * Math.Sqrt(variance);
        bool hasSums = false;
        int count = 0;
        for (int i = 0; i < surface.Length; i++)
        {
            Echo echo = surface[i];
            ref ScanReturn each = ref returns[count++];
            each = ScanReturn.Of(echo);
            if (surface.Length < 3 || each.Range is < MinRange or > MaxRange)
            {
                continue;
            }

            double wanted = double.MinNative(HalfWidth * returnsPerRadian / each.Range, surface.Length);
            int half = Math.Max(double.ConvertToIntegerNative<int>(wanted), leastHalf);
            if (half == 0)
            {
                continue;
            }

            if (!hasSums)
            {
                AddUp(surface);
                hasSums = true;
            }

            Line narrow = FitAround(i, half, surface.Length, echo.Beam - firstBeam);
            if (!narrow.IsStraight(variance) || narrow.Range - each.Range > maxProtrusion)
            {
                continue;
            }

            Line wide = FitAround(i, WideFactor * half, surface.Length, echo.Beam - firstBeam);
            double cornerDepth = (wide.Range - narrow.Range) * (1.0 / (WideFactor - 1));
            each.Range = narrow.Range - (cornerDepth > 0 ? double.MinNative(cornerDepth, maxProtrusion) : 0);
            each.NoiseShare = narrow.Leverage;

            int covered = wide.IsStraight(variance) ? CountCovered(surface[i..], wide, beamSpacing, maxProtrusion) : 0;
            if (covered > 0)
            {
                i += covered;
                each.LastBeam = surface[i].Beam;
                each.Range -= GapAllowance;
            }
        }

        return count;
    }

    /// <summary>How many echoes after the first add nothing to the line that was fitted there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountCovered(ReadOnlySpan<Echo> surface, in Line line, double beamSpacing, double maxProtrusion)
    {
        double across = line.Range * beamSpacing;
        double beamsInGap = MaxGap / Math.Sqrt(across * across + line.RangePerBeam * line.RangePerBeam);
        int next = 1;
        while (next + 1 < surface.Length && surface[next + 1].Beam - surface[0].Beam <= beamsInGap)
        {
            double expected = line.Range + line.RangePerBeam * (surface[next].Beam - surface[0].Beam);
            if (expected - surface[next].Range > maxProtrusion)
            {
                break;
            }

            next++;
        }

        return next - 1;
    }

    private void AddUp(ReadOnlySpan<Echo> surface)
    {
        Span<Sums> running = _sums.AsSpan(1, surface.Length);
        int firstBeam = surface[0].Beam;
        Sums sums = default;
        for (int i = 0; i < running.Length; i++)
        {
            sums = sums.With(surface[i].Beam - firstBeam, 1 / double.MaxNative(surface[i].Range, MinRange));
            running[i] = sums;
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
            RangePerBeam: -slope * squaredRange,
            Leverage: perReturn + (x - meanX) * (x - meanX) * inverseSpread,
            SquaredResiduals: squaredResiduals * squaredRange * squaredRange,
            DegreesOfFreedom: count - 2);
    }

    private readonly record struct Line(
        double Range, double RangePerBeam, double Leverage, double SquaredResiduals, int DegreesOfFreedom)
    {
        /// <summary>A chi-squared test of the residuals, by its normal approximation.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsStraight(double variance)
        {
            double excess = SquaredResiduals - variance * DegreesOfFreedom;
            double allowed = Significance * variance;
            return Range > 0 && (excess <= 0 || excess * excess <= 2 * DegreesOfFreedom * allowed * allowed);
        }
    }

    private readonly record struct Sums(double X, double Y, double XX, double XY, double YY)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Sums With(double x, double y) => new(X + x, Y + y, XX + x * x, XY + x * y, YY + y * y);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Sums Less(in Sums other) => new(X - other.X, Y - other.Y, XX - other.XX, XY - other.XY, YY - other.YY);
    }
}
