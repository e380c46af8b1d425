namespace RiskCbf.Ros;

/// <summary>Converts to the nanoseconds in which ROS counts.</summary>
internal static class Durations
{
    // A century, which leaves room to add any clock's reading.
    private const long MaxTicks = 36_500 * TimeSpan.TicksPerDay;

    /// <summary>A duration as a timeout: a negative one has already passed, and a huge one does not overflow.</summary>
    public static long ToNanoseconds(this TimeSpan span) =>
        Math.Clamp(span.Ticks, 0, MaxTicks) * TimeSpan.NanosecondsPerTick;
}
