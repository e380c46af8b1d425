using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <param name="command">The values, the stamp and the frame.</param>
/// <param name="prompted">Whether it answers a nominal command.</param>
internal delegate void CommandPublisher(Reading command, bool prompted);

/// <summary>An adapter for a type of command, which is published as well as read.</summary>
internal abstract class CommandAdapter(MessageType type, int length) : MessageAdapter(type, length)
{
    /// <summary>Whether the stamp is that of the state which the command answers, not the time of sending.</summary>
    public virtual bool HasStateStamp => false;

    public abstract CommandPublisher Advertise(IPorts ports, string topic);
}
