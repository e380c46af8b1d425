namespace RiskCbf.Stage.Inputs;

/// <summary>Why a message was dropped.</summary>
/// <param name="Text">
/// Words that follow "it". They hold no figure that changes from one message to the next, so that they are logged once.
/// </param>
internal readonly record struct MessageFault(string Text)
{
    public static readonly MessageFault NotFinite = new("holds NaN or infinity");

    public static readonly MessageFault OutOfOrder = new("is older than the one before it");

    public static readonly MessageFault MayHaveWaited =
        new("has no stamp, and may have waited while the filter was held up for longer than its timeout");

    public static readonly MessageFault StampTooOld =
        new("is stamped further back than its timeout; check the delay, the clocks and use_sim_time");

    public static readonly MessageFault StampInFuture =
        new("is stamped in the future by more than max_clock_skew; check the clocks and use_sim_time");

    public static readonly MessageFault StampFromEarlierClock =
        new("is stamped long before this node's time; do use_sim_time and the sender's clock agree?");

    public static readonly MessageFault StampFromLaterClock =
        new("is stamped long after this node's time; do use_sim_time and the sender's clock agree?");

    public static MessageFault WrongLength(int actual, int needed) =>
        new($"has {actual} values, but the model needs {needed}");
}
