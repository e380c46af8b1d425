using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>A beam that has hit something.</summary>
internal readonly record struct Echo(int Beam, float Range);

/// <summary>One return of a scan.</summary>
internal struct ScanReturn
{
    public int Beam;

    /// <summary>A point that is fitted to a surface also stands for the beams after its own, up to this one.</summary>
    public int LastBeam;

    public double Range;

    /// <summary>In the base's frame at the time of the beam.</summary>
    public (double X, double Y) InBase;

    /// <summary>In odometry's frame.</summary>
    public (double X, double Y) InOdometry;

    /// <summary>In the base's frame.</summary>
    public double Height;

    /// <summary>The share of the range's independent variance that is left after smoothing.</summary>
    public double NoiseShare;

    /// <summary>How many returns of this scan show the same object.</summary>
    public int Support;

    public static ScanReturn Of(Echo echo) =>
        new() { Beam = echo.Beam, LastBeam = echo.Beam, Range = echo.Range, NoiseShare = 1 };
}

/// <summary>
/// The returns of one scan as points, split into segments by the adaptive breakpoint rule: neighbours belong to one
/// surface if they are no further apart than their beams' spacing and their noise explain.
/// </summary>
internal sealed class ScanReturns(int maxBeams)
{
    // So many beams in a row may fail within a segment.
    private const int MaxDropouts = 5;

    // Neighbours may differ in range by this many standard deviations, and this many times the spacing of their
    // beams, which is a surface at 72° to them.
    private const double BreakStdDevs = 6;
    private const double BreakSlope = 3;
    private const double BreakDistance = 0.01;

    private readonly Echo[] _echoes = new Echo[maxBeams];
    private readonly ScanReturn[] _returns = new ScanReturn[maxBeams];
    private readonly Range[] _segments = new Range[maxBeams];
    private readonly SurfaceFit _fit = new(maxBeams);
    private readonly BeamBearings _bearings = new(maxBeams);
    private int _count;
    private int _segmentCount;

    public ReadOnlySpan<ScanReturn> All => _returns.AsSpan(0, _count);

    /// <summary>Parts of <see cref="All"/>.</summary>
    public ReadOnlySpan<Range> Segments => _segments.AsSpan(0, _segmentCount);

    /// <summary>Also marks, in the placed scan, the beams that end on something to ignore.</summary>
    public void Load(in Scan scan, PlacedScan placed, SensorSet set, Footprint footprint)
    {
        _bearings.Update(scan);
        _count = 0;
        _segmentCount = 0;
        ReadOnlySpan<Echo> echoes = Collect(placed, set);
        while (!echoes.IsEmpty)
        {
            int length = FirstSegmentLength(echoes, placed.BeamSpacing, set.RangeStdDev);
            int neighbours = scan.IsCone ? 0 : length - 1;
            foreach (ref ScanReturn each in AddSegment(echoes[..length], scan, placed, set))
            {
                each.Support = neighbours + (scan.Counts.IsEmpty ? 1 : scan.Counts[each.Beam]);
                Locate(ref each, scan, placed, footprint);
            }

            echoes = echoes[length..];
        }
    }

    private static int FirstSegmentLength(ReadOnlySpan<Echo> echoes, double beamSpacing, double rangeStdDev)
    {
        float allowedByNoise = (float)(BreakDistance + BreakStdDevs * rangeStdDev);
        float allowedSlope = (float)(BreakSlope * beamSpacing);
        for (int i = 1; i < echoes.Length; i++)
        {
            Echo before = echoes[i - 1];
            int beams = echoes[i].Beam - before.Beam;
            float allowed = allowedByNoise + allowedSlope * beams * float.MinNative(before.Range, echoes[i].Range);
            if (beams > MaxDropouts + 1 || Math.Abs(before.Range - echoes[i].Range) > allowed)
            {
                return i;
            }
        }

        return echoes.Length;
    }

    private ReadOnlySpan<Echo> Collect(PlacedScan placed, SensorSet set)
    {
        ReadOnlySpan<float> ranges = placed.Ranges;
        Span<Echo> echoes = _echoes;
        bool ignoresSome = set.Ignore.Length > 0;
        int count = 0;
        for (int beam = 0; beam < ranges.Length; beam++)
        {
            var echo = new Echo(beam, ranges[beam]);
            if (!float.IsFinite(echo.Range))
            {
                continue;
            }

            if (ignoresSome && IsIgnored(echo, placed, set))
            {
                placed.Ignore(beam);
            }
            else
            {
                echoes[count++] = echo;
            }
        }

        return echoes[..count];
    }

    private bool IsIgnored(Echo echo, PlacedScan placed, SensorSet set)
    {
        var (x, y, _) = DirectionOf(echo.Beam, placed);
        return set.Ignores(placed.Origin.X + echo.Range * x, placed.Origin.Y + echo.Range * y);
    }

    private Span<ScanReturn> AddSegment(ReadOnlySpan<Echo> surface, in Scan scan, PlacedScan placed, SensorSet set)
    {
        Span<ScanReturn> returns = _returns.AsSpan(_count, surface.Length);
        double independentVariance = set.Variance(noiseShare: 1) - set.Variance(noiseShare: 0);
        if (independentVariance > 0 && !scan.IsCone)
        {
            returns = returns[.._fit.Smooth(surface, placed.BeamSpacing, independentVariance, returns)];
        }
        else
        {
            for (int i = 0; i < surface.Length; i++)
            {
                returns[i] = ScanReturn.Of(surface[i]);
            }
        }

        _segments[_segmentCount++] = _count..(_count + returns.Length);
        _count += returns.Length;
        return returns;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Locate(ref ScanReturn each, in Scan scan, PlacedScan placed, Footprint footprint)
    {
        var direction = DirectionOf(each.Beam, placed);
        double x = placed.Origin.X + each.Range * direction.X;
        double y = placed.Origin.Y + each.Range * direction.Y;
        each.Height = scan.Heights.IsEmpty ? placed.Origin.Z + each.Range * direction.Z : scan.Heights[each.Beam];

        // Nothing can be inside the robot. Such a return is something that touches it in that direction.
        each.InBase = footprint.PushOut(x, y, direction.X, direction.Y);
        each.InOdometry = placed.BaseAt(each.Beam).Place(each.InBase.X, each.InBase.Y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double X, double Y, double Z) DirectionOf(int beam, PlacedScan placed) =>
        placed.DirectionAt(_bearings[beam].Cos, _bearings[beam].Sin);
}
