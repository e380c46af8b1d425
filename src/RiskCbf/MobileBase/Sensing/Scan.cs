using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>What one beam says.</summary>
internal enum BeamReading
{
    Unknown,
    Free,
    Obstacle,
}

/// <summary>One sweep of a planar laser, or what another sensor's reading comes to as seen from above.</summary>
internal readonly ref struct Scan
{
    public const int MaxBeams = 8192;

    private static readonly string TooManyBeams = $"has more than {MaxBeams} beams";

    public required ScanTiming Timing { get; init; }

    /// <summary>The laser's frame within the base's.</summary>
    public required RigidTransform Mount { get; init; }

    public required double AngleMin { get; init; }

    public required double AngleIncrement { get; init; }

    public required double RangeMin { get; init; }

    public required double RangeMax { get; init; }

    public required ReadOnlySpan<float> Ranges { get; init; }

    /// <summary>Which of the sensors that share a topic this is from.</summary>
    public int Stream { get; init; }

    /// <summary>For each beam, the height of its return. Empty for a laser, whose returns lie in its plane.</summary>
    public ReadOnlySpan<float> Heights { get; init; }

    /// <summary>For each beam, how many returns it stands for. Empty if each stands for one.</summary>
    public ReadOnlySpan<int> Counts { get; init; }

    /// <summary>What a cloud shows in three dimensions. Null for other sensors.</summary>
    public DepthImage? Depth { get; init; }

    /// <summary>Whether all beams are one echo, which came from somewhere on their arc.</summary>
    public bool IsCone { get; init; }

    /// <summary>Why the scan is of no use, in words that follow "it", or null.</summary>
    public string? Problem
    {
        get
        {
            if (Ranges.Length > MaxBeams)
            {
                return TooManyBeams;
            }

            if (IsBlind())
            {
                return "has no valid range, so the laser is blind";
            }

            if (!double.IsFinite(Timing.First + AngleMin + AngleIncrement)
                || (AngleIncrement == 0 && Ranges.Length > 1))
            {
                return "has an angle_min or an angle_increment that gives its beams no directions";
            }

            return RangeMax > Math.Max(RangeMin, 0) ? null : "has a range_max that is not above its range_min and zero";
        }
    }

    /// <summary>
    /// Reads a beam by REP 117: −∞ is an obstacle too near to measure, +∞ is free and NaN is unknown. Many drivers
    /// write 0 for a failed beam, and a large number for a free one.
    /// </summary>
    public BeamReading Read(int beam, out double range)
    {
        range = Normalise(Ranges[beam], (float)RangeMin, (float)RangeMax);
        if (double.IsNaN(range))
        {
            return BeamReading.Unknown;
        }

        return double.IsInfinity(range) ? BeamReading.Free : BeamReading.Obstacle;
    }

    /// <summary>
    /// Reads every beam as <see cref="Read"/> does: an obstacle's range, +∞ if free, and NaN if unknown.
    /// </summary>
    public void ReadAll(Span<float> ranges)
    {
        float min = (float)RangeMin;
        float max = (float)RangeMax;
        int beam = 0;
        for (; beam + Vector<float>.Count <= Ranges.Length; beam += Vector<float>.Count)
        {
            Normalise(new Vector<float>(Ranges[beam..]), min, max).CopyTo(ranges[beam..]);
        }

        for (; beam < Ranges.Length; beam++)
        {
            ranges[beam] = Normalise(Ranges[beam], min, max);
        }
    }

    private static float Normalise(float value, float min, float max) =>
        Normalise(new Vector<float>(value), min, max)[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Normalise(Vector<float> values, float min, float max)
    {
        Vector<int> isTooNear = Vector.Equals(values, new(float.NegativeInfinity));
        Vector<int> isValid =
            Vector.GreaterThan(values, Vector<float>.Zero) & Vector.GreaterThanOrEqual(values, new(min));
        Vector<int> isFree = Vector.GreaterThan(values, new(max));

        Vector<float> ranges = Vector.ConditionalSelect(isTooNear, Vector<float>.Zero, new(float.NaN));
        ranges = Vector.ConditionalSelect(isValid, values, ranges);
        return Vector.ConditionalSelect(isFree, new(float.PositiveInfinity), ranges);
    }

    private bool IsBlind()
    {
        for (int beam = 0; beam < Ranges.Length; beam++)
        {
            if (Read(beam, out _) != BeamReading.Unknown)
            {
                return false;
            }
        }

        return true;
    }
}
