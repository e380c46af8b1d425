namespace RiskCbf.Ros.Execution;

/// <summary>Calls back when the system's time is set back.</summary>
/// <remarks>
/// Cyclone DDS 0.10 turns a timeout into a time of day. If NTP sets the clock back during a wait, that wait lasts
/// as much longer, and no fallback or heartbeat would be sent. This thread sleeps by the monotonic clock.
/// </remarks>
internal sealed class ClockStepWatch : IDisposable
{
    // It matters only while no message comes either. Waking five times as often took a tenth of a node's CPU time.
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(2);

    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly TimeProvider _time;
    private readonly long _startTimestamp;
    private readonly Action _onSetBack;
    private readonly Thread _thread;
    private DateTimeOffset _previousStart;

    public ClockStepWatch(TimeProvider time, Action onSetBack)
    {
        _time = time;
        _startTimestamp = time.GetTimestamp();
        _onSetBack = onSetBack;
        _previousStart = StartBySystemClock();
        _thread = Threads.Start("clock watch", Watch);
    }

    public void Dispose()
    {
        _stop.Set();
        _thread.Join();
        _stop.Dispose();
    }

    private void Watch()
    {
        while (!_stop.Wait(Interval))
        {
            DateTimeOffset start = StartBySystemClock();
            if (_previousStart - start > Tolerance)
            {
                _onSetBack();
            }

            _previousStart = start;
        }
    }

    // This stays the same for as long as both clocks run together, and moves with each step of the system's.
    private DateTimeOffset StartBySystemClock() => _time.GetUtcNow() - _time.GetElapsedTime(_startTimestamp);
}
