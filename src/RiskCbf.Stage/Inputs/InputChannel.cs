using RiskCbf.Numerics;

namespace RiskCbf.Stage.Inputs;

/// <summary>
/// One topic that the filter depends on: how fresh it is, and what is wrong with it. The control thread writes, and
/// any thread may read.
/// </summary>
/// <param name="ports">The topics and the clock.</param>
/// <param name="topic">The name before remapping.</param>
/// <param name="content">What the topic carries, such as "state".</param>
/// <param name="timeout">How old its newest message may be, in nanoseconds.</param>
/// <param name="maxClockSkew">How far a stamp may lie ahead, in nanoseconds.</param>
internal sealed class InputChannel(IPorts ports, string topic, string content, long timeout, long maxClockSkew)
{
    /// <summary>The timeout of a topic whose last message holds for good.</summary>
    public const long NoTimeout = long.MaxValue / 4;

    private const long Never = long.MinValue;

    // How long the middleware may take to hand over what piled up while this process was frozen.
    private const long LongestBacklog = Nanoseconds.PerSecond / 10;

    // A stamp that is off by this much more than the timeout is not late, but from another clock.
    private const long OtherClockOffset = 60 * Nanoseconds.PerSecond;

    private long _nextWakeUp = long.MaxValue;
    private long _backlogEnd = Never;
    private long _newest = Never;
    private bool _newestHasStamp;
    private long _accepted;
    private long _rejected;
    private MessageFault _lastFault;
    private volatile bool _lastWasRejected;
    private Reason? _timedOut;

    /// <summary>The parameter that chooses the topic's type, if one does.</summary>
    public string? TypeParameter { get; init; }

    /// <summary>What needs the topic, for a verb that cannot supply it to say so.</summary>
    public string Need { get; init; } = $"the robot needs the topic {topic}";

    /// <summary>The full name, once the topic is subscribed to.</summary>
    public string Topic { get; private set; } = topic;

    /// <summary>ROS time, in nanoseconds.</summary>
    public long Now => ports.Now;

    public long Accepted => Volatile.Read(ref _accepted);

    public long Rejected => Volatile.Read(ref _rejected);

    /// <summary>Why the last message to be dropped was dropped.</summary>
    public Reason? LastRejection { get; private set; }

    /// <summary>The time of the newest good message: its stamp or its arrival, whichever is earlier.</summary>
    public long Newest => Volatile.Read(ref _newest);

    /// <summary>The first time at which the newest message is too old.</summary>
    public long Expiry => Newest == Never ? Never : Newest + timeout;

    public double AgeInSeconds => Newest == Never ? double.NaN : Nanoseconds.ToSeconds(ports.Now - Newest);

    /// <summary>Why the topic is stale, for use when it is.</summary>
    public Reason StaleReason
    {
        get
        {
            if (_lastWasRejected)
            {
                return LastRejection!;
            }

            return _timedOut ??= new Reason(Severity.Warning, timeout == NoTimeout
                ? $"no {content} has come on {Topic}"
                : $"no fresh {content} on {Topic} (timeout {Nanoseconds.ToSeconds(timeout)} s)");
        }
    }

    public void Subscribe<T>(Qos qos, Action<T> callback)
        where T : IMessage<T>, new() => Topic = ports.Subscribe(Topic, qos, callback, TypeParameter);

    /// <inheritdoc cref="IPorts.SubscribeOnSensorThread"/>
    public void SubscribeOnSensorThread<T>(Qos qos, Action<T> callback)
        where T : IMessage<T>, new() => Topic = ports.SubscribeOnSensorThread(Topic, qos, callback);

    /// <summary>A channel for a further topic, on the same ports and clock.</summary>
    public InputChannel CreateSibling(string name, string carries, long itsTimeout, string typeParameter) =>
        new(ports, name, carries, itsTimeout, maxClockSkew) { TypeParameter = typeParameter };

    public bool IsFresh() => IsFresh(ports.Now);

    public bool IsFresh(long now) => now < Expiry;

    /// <summary>
    /// Whether a later message has been accepted. One that was stamped ahead counts from its arrival, or it would
    /// shut out the good ones after it.
    /// </summary>
    public bool IsOutOfOrder(long stamp) => stamp != 0 && _newestHasStamp && stamp < Newest && IsFresh();

    /// <summary>
    /// Notes that the stage is running now, and by when it will run again. If it is more than a timeout late, the
    /// process was frozen, and the messages that come next may be old.
    /// </summary>
    public void NoteWakeUp(long now, long nextWakeUp)
    {
        bool wasFrozen = now - timeout > _nextWakeUp && ports.IsRealTime;
        if (wasFrozen)
        {
            _backlogEnd = now + Math.Min(timeout, LongestBacklog);
        }

        _nextWakeUp = nextWakeUp;
    }

    /// <summary>Accepts a reading that is finite and in order, and has a good stamp.</summary>
    public bool TryAccept(Reading reading)
    {
        if (!Dense.IsFinite(reading.Values))
        {
            Reject(MessageFault.NotFinite);
            return false;
        }

        if (IsOutOfOrder(reading.Stamp))
        {
            Reject(MessageFault.OutOfOrder);
            return false;
        }

        return TryAccept(reading.Stamp);
    }

    /// <summary>Accepts a message with good content if its stamp is good too. Zero stands for no stamp.</summary>
    public bool TryAccept(long stamp)
    {
        if (CheckStamp(stamp) is { } fault)
        {
            Reject(fault);
            return false;
        }

        long now = ports.Now;
        _newestHasStamp = stamp != 0;
        _lastWasRejected = false;
        Volatile.Write(ref _newest, _newestHasStamp ? Math.Min(stamp, now) : now);
        Volatile.Write(ref _accepted, _accepted + 1);
        return true;
    }

    /// <summary>Whether a reading that arrives now would be dropped for this stamp.</summary>
    public bool IsBadStamp(long stamp) => IsOutOfOrder(stamp) || CheckStamp(stamp) is not null;

    /// <summary>Counts a dropped message, which does not refresh the timeout.</summary>
    public void Reject(MessageFault fault)
    {
        // The same fault again allocates nothing.
        if (fault != _lastFault)
        {
            _lastFault = fault;
            LastRejection = new Reason(Severity.Warning, $"dropped a {content} on {Topic}: it {fault.Text}");
        }

        _lastWasRejected = true;
        Volatile.Write(ref _rejected, _rejected + 1);
    }

    public void Reset()
    {
        Volatile.Write(ref _newest, Never);
        _nextWakeUp = long.MaxValue;
        _backlogEnd = Never;
    }

    /// <summary>What is wrong with a stamp that arrives now, its order aside. Null if nothing is.</summary>
    public MessageFault? CheckStamp(long stamp)
    {
        long now = ports.Now;
        NoteWakeUp(now, Math.Max(_nextWakeUp, now));
        if (stamp == 0)
        {
            return now < _backlogEnd ? MessageFault.MayHaveWaited : null;
        }

        long age = now - stamp;
        bool isFromOtherClock = Math.Abs(age) > OtherClockOffset + timeout;
        if (age >= timeout)
        {
            return isFromOtherClock ? MessageFault.StampFromEarlierClock : MessageFault.StampTooOld;
        }

        if (-age > maxClockSkew)
        {
            return isFromOtherClock ? MessageFault.StampFromLaterClock : MessageFault.StampInFuture;
        }

        return null;
    }
}
