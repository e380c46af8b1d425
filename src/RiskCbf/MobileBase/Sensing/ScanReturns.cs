namespace RiskCbf.MobileBase;

/// <summary>One return of a scan.</summary>
internal struct ScanReturn
{
    public int Beam;
    public double Range;

    /// <summary>The beam's direction in the base's frame.</summary>
    public (double X, double Y, double Z) Direction;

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

    private readonly ScanReturn[] _returns = new ScanReturn[maxBeams];
    private readonly Range[] _segments = new Range[maxBeams];
    private readonly SurfaceFit _fit = new(maxBeams);
    private int _count;
    private int _segmentCount;

    public ReadOnlySpan<ScanReturn> All => _returns.AsSpan(0, _count);

    /// <summary>Parts of <see cref="All"/>.</summary>
    public ReadOnlySpan<Range> Segments => _segments.AsSpan(0, _segmentCount);

    /// <summary>Also marks, in the placed scan, the beams that end on something to ignore.</summary>
    public void Load(in Scan scan, PlacedScan placed, SensorSet set, Footprint footprint)
    {
        Collect(scan, placed, set);
        Split(placed.BeamSpacing, set.RangeStdDev);
        double independentVariance = set.Variance(noiseShare: 1) - set.Variance(noiseShare: 0);
        foreach (Range segment in Segments)
        {
            Span<ScanReturn> surface = _returns.AsSpan(segment);
            if (independentVariance > 0 && !scan.IsCone)
            {
                _fit.Smooth(surface, placed.BeamSpacing, independentVariance);
            }

            int neighbours = scan.IsCone ? 0 : surface.Length - 1;
            foreach (ref ScanReturn each in surface)
            {
                each.Support = neighbours + (scan.Counts.IsEmpty ? 1 : scan.Counts[each.Beam]);
                Locate(ref each, scan, placed, footprint);
            }
        }
    }

    private static void Locate(ref ScanReturn each, in Scan scan, PlacedScan placed, Footprint footprint)
    {
        double x = placed.Origin.X + each.Range * each.Direction.X;
        double y = placed.Origin.Y + each.Range * each.Direction.Y;
        each.Height = scan.Heights.IsEmpty ? placed.Origin.Z + each.Range * each.Direction.Z : scan.Heights[each.Beam];

        // Nothing can be inside the robot. Such a return is something that touches it in that direction.
        each.InBase = footprint.PushOut(x, y, each.Direction.X, each.Direction.Y);
        each.InOdometry = placed.BaseAt(each.Beam).Place(each.InBase.X, each.InBase.Y);
    }

    private void Collect(in Scan scan, PlacedScan placed, SensorSet set)
    {
        // Each beam's bearing is the one before, turned by the increment.
        var bearing = PlanarFrame.Of(new(0, 0, scan.AngleMin));
        var increment = PlanarFrame.Of(new(0, 0, scan.AngleIncrement));
        _count = 0;
        for (int beam = 0; beam < placed.Count; beam++)
        {
            if (placed.RangeOf(beam) is { } range)
            {
                var direction = placed.DirectionAt(bearing.Cos, bearing.Sin);
                if (set.Ignores(placed.Origin.X + range * direction.X, placed.Origin.Y + range * direction.Y))
                {
                    placed.Ignore(beam);
                }
                else
                {
                    _returns[_count++] = new() { Beam = beam, Range = range, Direction = direction, NoiseShare = 1 };
                }
            }

            var (cos, sin) = bearing.Place(increment.Cos, increment.Sin);
            bearing = new(0, 0, cos, sin);
        }
    }

    private void Split(double beamSpacing, double rangeStdDev)
    {
        _segmentCount = 0;
        int start = 0;
        for (int i = 1; i <= _count; i++)
        {
            if (i == _count || IsBreak(_returns[i - 1], _returns[i], beamSpacing, rangeStdDev))
            {
                _segments[_segmentCount++] = start..i;
                start = i;
            }
        }
    }

    private static bool IsBreak(in ScanReturn a, in ScanReturn b, double beamSpacing, double rangeStdDev)
    {
        int beams = b.Beam - a.Beam;
        double spacing = beams * beamSpacing * double.MinNative(a.Range, b.Range);
        double allowed = BreakDistance + BreakStdDevs * rangeStdDev + BreakSlope * spacing;
        return beams > MaxDropouts + 1 || Math.Abs(a.Range - b.Range) > allowed;
    }
}
