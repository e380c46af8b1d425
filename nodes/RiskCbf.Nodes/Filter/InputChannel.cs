using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>
/// One topic that the filter depends on: how fresh it is, and what is wrong with it. The control thread writes, and
/// any thread may read.
/// </summary>
/// <param name="what">What the topic carries, such as "state".</param>
/// <param name="timeout">How old its newest message may be, in nanoseconds.</param>
/// <param name="maxClockSkew">How far a stamp may lie ahead.</param>
/// <param name="ports">The clock.</param>
internal sealed class InputChannel(string what, long timeout, long maxClockSkew, IPorts ports)
{
    private const long Never = long.MinValue;

    // How long the middleware may take to hand over what piled up while this process was frozen.
    private const long LongestBacklog = 100_000_000;

    private long _due = long.MaxValue;
    private long _backlogUntil = Never;
    private long _newest = Never;
    private long _accepted;
    private long _rejected;
    private volatile string? _rejection;
    private string? _silence;
    private bool _stamped;

    public string What => what;

    /// <summary>The full name, which is known once the topic is subscribed to.</summary>
    public string Topic { get; set; } = "";

    public long Accepted => Volatile.Read(ref _accepted);

    public long Rejected => Volatile.Read(ref _rejected);

    /// <summary>Why the last message to be dropped was dropped.</summary>
    public string? LastRejection { get; private set; }

    /// <summary>The time of the newest good message: its stamp or its arrival, whichever is earlier.</summary>
    public long Newest => Volatile.Read(ref _newest);

    /// <summary>The first time at which the newest message is too old.</summary>
    public long Expiry => Newest == Never ? Never : Newest + timeout;

    public double AgeInSeconds => Newest == Never ? double.NaN : (ports.Now - Newest) / 1e9;

    /// <summary>Why the topic is not fresh, for use when it is not.</summary>
    public string Complaint => _rejection ?? (_silence ??= $"no fresh {what} on {Topic} (timeout {timeout / 1e9} s)");

    public bool IsFresh(long now) => now < Expiry;

    /// <summary>
    /// Whether a later message has been taken. One that was stamped ahead counts from its arrival, or it would shut
    /// out the good ones after it.
    /// </summary>
    public bool IsOvertaken(long stamp) => stamp != 0 && _stamped && stamp < Newest && IsFresh(ports.Now);

    /// <summary>Learns that the filter is running now, and by when it means to run again.</summary>
    public void NoteAwake(long now, long due)
    {
        if (ports.IsRealTime && now - timeout > _due)
        {
            _backlogUntil = now + Math.Min(timeout, LongestBacklog);
        }

        _due = due;
    }

    /// <summary>Takes a message that is good in itself if its stamp is too. Zero stands for no stamp.</summary>
    public bool TryAccept(long stamp)
    {
        long now = ports.Now, age = stamp == 0 ? 0 : now - stamp;
        NoteAwake(now, Math.Max(_due, now));
        bool mayHaveWaited = stamp == 0 && now < _backlogUntil;
        if (mayHaveWaited || age >= timeout || -age > maxClockSkew)
        {
            Reject(mayHaveWaited
                ? "has no stamp, and may have waited while the filter was held up for longer than its timeout"
                : StampProblem(age));
            return false;
        }

        Volatile.Write(ref _newest, now - Math.Max(age, 0));
        Volatile.Write(ref _accepted, _accepted + 1);
        (_rejection, _stamped) = (null, stamp != 0);
        return true;
    }

    /// <summary>Counts a dropped message, which does not refresh the timeout.</summary>
    /// <param name="problem">Words that follow "it", such as "holds NaN".</param>
    public void Reject(string problem)
    {
        Volatile.Write(ref _rejected, _rejected + 1);
        if (LastRejection?.EndsWith(problem, StringComparison.Ordinal) != true)
        {
            LastRejection = $"dropped a {what} on {Topic}: it {problem}";
        }

        _rejection = LastRejection;
    }

    public void Forget()
    {
        Volatile.Write(ref _newest, Never);
        (_due, _backlogUntil) = (long.MaxValue, Never);
    }

    // The words hold no figure that changes from one message to the next, so that they are logged once.
    private string StampProblem(long age) =>
        Math.Abs(age) > Wiring.Nanoseconds(60) + timeout
            ? age > 0
                ? "is stamped long before this node's time; do use_sim_time and the sender's clock agree?"
                : "is stamped long after this node's time; do use_sim_time and the sender's clock agree?"
            : age > 0
                ? "is stamped further back than its timeout; check the delay, the clocks and use_sim_time"
                : "is stamped in the future by more than max_clock_skew; check the clocks and use_sim_time";
}
