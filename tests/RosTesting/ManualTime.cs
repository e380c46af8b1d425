namespace RiskCbf.Testing;

/// <summary>Clocks that move only when a test moves them.</summary>
internal sealed class ManualTime : TimeProvider
{
    private long _monotonic;
    private long _system = DateTimeOffset.FromUnixTimeSeconds(1_700_000_000).UtcTicks;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => Volatile.Read(ref _monotonic);

    public override DateTimeOffset GetUtcNow() => new(Volatile.Read(ref _system), TimeSpan.Zero);

    public void Advance(TimeSpan span)
    {
        Interlocked.Add(ref _monotonic, span.Ticks);
        StepSystemClock(span);
    }

    /// <summary>Sets the time of day, as NTP does, and leaves the monotonic clock alone.</summary>
    public void StepSystemClock(TimeSpan span) => Interlocked.Add(ref _system, span.Ticks);
}
