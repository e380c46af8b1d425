namespace RiskCbf.MobileBase;

/// <summary>What one beam says.</summary>
internal enum BeamReading
{
    Unknown,
    Free,
    Obstacle,
}

/// <summary>One sweep of a planar laser.</summary>
internal readonly ref struct Scan
{
    public const int MaxBeams = 8192;

    private const double MaxDuration = 1;

    private static readonly string TooManyBeams = $"has more than {MaxBeams} beams";

    /// <summary>When the first beam was measured, in seconds.</summary>
    public required double Stamp { get; init; }

    /// <summary>The laser's frame within the base's.</summary>
    public required Placement Mount { get; init; }

    public required double AngleMin { get; init; }

    public required double AngleIncrement { get; init; }

    /// <summary>Seconds from one beam to the next.</summary>
    public double TimeIncrement { get; init; }

    public required double RangeMin { get; init; }

    public required double RangeMax { get; init; }

    public required ReadOnlySpan<float> Ranges { get; init; }

    /// <summary>Seconds from the first beam to the last. A driver that claims over a second is not believed.</summary>
    public double Duration
    {
        get
        {
            double claimed = TimeIncrement * (Ranges.Length - 1);
            return Math.Abs(claimed) <= MaxDuration ? claimed : 0;
        }
    }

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

            if (!double.IsFinite(Stamp + AngleMin + AngleIncrement) || (AngleIncrement == 0 && Ranges.Length > 1))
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
        float value = Ranges[beam];
        range = Math.Max(value, 0);
        if (float.IsNegativeInfinity(value))
        {
            return BeamReading.Obstacle;
        }

        if (value > RangeMax || float.IsPositiveInfinity(value))
        {
            return BeamReading.Free;
        }

        return value > 0 && value >= RangeMin ? BeamReading.Obstacle : BeamReading.Unknown;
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
