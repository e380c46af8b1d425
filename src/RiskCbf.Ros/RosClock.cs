namespace RiskCbf.Ros;

/// <summary>A node's clocks, in nanoseconds. Any thread may read them.</summary>
/// <param name="subscribeToClock">Called once, when <c>/clock</c> is first needed.</param>
internal sealed class RosClock(TimeProvider time, Action subscribeToClock)
{
    private readonly long _start = time.GetTimestamp();
    private long _simulated;
    private volatile bool _useSimTime;
    private bool _subscribed;
    private long? _previousNow;
    private bool _previousUseSimTime;

    /// <summary>
    /// Time went backwards, or changed its source, so stamps from before mean nothing now. The control thread
    /// raises it ahead of any message.
    /// </summary>
    public event Action? Jumped;

    /// <summary>
    /// ROS time: the system's, or the last on <c>/clock</c>. That is zero until the first comes, stands still while
    /// the simulation is paused, and moves only when the node spins, so never during a step.
    /// </summary>
    public long Now => _useSimTime ? Volatile.Read(ref _simulated) : SystemNow;

    /// <summary>The system's time since 1970, whatever <see cref="UseSimTime"/> says.</summary>
    public long SystemNow => (time.GetUtcNow() - DateTimeOffset.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    /// <summary>Time since the node started. It never jumps or pauses.</summary>
    public long Monotonic => time.GetElapsedTime(_start).ToNanoseconds();

    /// <summary>Whether <see cref="Now"/> follows <c>/clock</c>. Any thread may set it.</summary>
    public bool UseSimTime
    {
        get => _useSimTime;
        set
        {
            _useSimTime = value;
            if (!value)
            {
                return;
            }

            bool wasSubscribed = Interlocked.Exchange(ref _subscribed, true);
            if (!wasSubscribed)
            {
                subscribeToClock();
            }
        }
    }

    /// <summary>Takes a time from <c>/clock</c>.</summary>
    public void SetSimulated(long now) => Volatile.Write(ref _simulated, now);

    /// <summary>Raises <see cref="Jumped"/> if it is due. For the control thread alone.</summary>
    public void DetectJump()
    {
        long now = Now;
        bool useSimTime = _useSimTime;
        bool isFirstCall = _previousNow is null;
        bool wentBack = now < _previousNow;
        bool changedSource = useSimTime != _previousUseSimTime;
        _previousNow = now;
        _previousUseSimTime = useSimTime;
        if (!isFirstCall && (wentBack || changedSource))
        {
            Jumped?.Invoke();
        }
    }
}
