namespace RiskCbf.Ros.Execution;

/// <summary>Calls back when the system's time is set back.</summary>
/// <remarks>
/// Cyclone DDS 0.10 turns a timeout into a time of day. If NTP sets the clock back during a wait, that wait lasts
/// as much longer, and no fallback would be sent meanwhile. This thread sleeps by the monotonic clock.
/// </remarks>
internal sealed class ClockStepWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(2);

    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly Thread _thread;

    public ClockStepWatch(TimeProvider time, Action setBack)
    {
        var start = time.GetTimestamp();
        var last = StartByTheSystemClock();
        _thread = Threads.Start("clock watch", () =>
        {
            while (!_stop.Wait(Interval))
            {
                var current = StartByTheSystemClock();
                if (last - current > Tolerance)
                {
                    setBack();
                }

                last = current;
            }
        });

        DateTimeOffset StartByTheSystemClock() => time.GetUtcNow() - time.GetElapsedTime(start);
    }

    public void Dispose()
    {
        _stop.Set();
        _thread.Join();
        _stop.Dispose();
    }
}
