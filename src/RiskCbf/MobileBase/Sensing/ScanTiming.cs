namespace RiskCbf.MobileBase;

/// <summary>In which order a laser measures the beams of a scan.</summary>
internal enum Sweep
{
    /// <summary>The first beam at the stamp, and the others after it.</summary>
    Forward,

    /// <summary>The last beam at the stamp, and the others after it.</summary>
    Reversed,

    /// <summary>All beams at the stamp.</summary>
    Instant,

    /// <summary>Any of these, with a stamp at the sweep's start or at its end.</summary>
    Unknown,
}

/// <summary>When the beams of a scan were measured, in seconds.</summary>
/// <param name="First">The time of the first beam.</param>
/// <param name="Last">The time of the last beam.</param>
/// <param name="Doubt">How much earlier or later than that any beam may have been.</param>
internal readonly record struct ScanTiming(double First, double Last, double Doubt = 0)
{
    // A driver that claims a longer sweep is not believed.
    private const double MaxDuration = 1;

    /// <summary>The time of the oldest beam.</summary>
    public double Start => Math.Min(First, Last);

    public static ScanTiming At(double time) => new(time, time);

    /// <param name="sweep">The order of the beams.</param>
    /// <param name="stamp">The scan's stamp.</param>
    /// <param name="received">When it came. No beam can have been measured later.</param>
    /// <param name="claimedDuration"><c>time_increment</c> times the steps from the first beam to the last.</param>
    /// <param name="scanTime"><c>scan_time</c>, the time of a whole turn.</param>
    /// <param name="shareOfTurn">The share of a whole turn that the beams cover.</param>
    public static ScanTiming Of(
        Sweep sweep, double stamp, double received, double claimedDuration, double scanTime, double shareOfTurn)
    {
        double claimed = Math.Abs(claimedDuration) <= MaxDuration ? claimedDuration : 0;
        double turnTime = scanTime is > 0 and <= MaxDuration ? scanTime : 0;
        if (sweep == Sweep.Instant)
        {
            return At(stamp);
        }

        if (sweep == Sweep.Unknown)
        {
            double longest = Math.Max(Math.Abs(claimed), turnTime);
            double earliest = stamp - longest;
            double latest = Math.Clamp(received, stamp, stamp + longest);
            return At((earliest + latest) / 2) with { Doubt = (latest - earliest) / 2 };
        }

        // Several drivers leave time_increment at zero, or give one that is many times too small.
        double byScanTime = turnTime * Math.Min(shareOfTurn, 1);
        double duration = Math.Abs(claimed) < byScanTime / 4 ? byScanTime : claimed;
        double start = duration > 0 ? Math.Min(stamp, received - duration) : stamp;
        return sweep == Sweep.Forward ? new(start, start + duration) : new(start + Math.Abs(duration), start);
    }
}
