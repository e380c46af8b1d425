using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros;

/// <summary>Publishes on one topic, from any thread, until its node is disposed of.</summary>
internal sealed class Publisher<T>(string topic, ISender sender)
    where T : IMessage<T>
{
    private readonly Lock _lock = new();
    private readonly CdrWriter _writer = new();

    /// <summary>The full name, after remapping.</summary>
    public string Topic => topic;

    public int SubscriberCount => sender.MatchedCount;

    /// <summary>Sends a copy, so the message can be refilled at once. Waits for no subscriber.</summary>
    /// <exception cref="TransportException">The middleware failed.</exception>
    public void Publish(T message)
    {
        lock (_lock)
        {
            sender.Send(_writer.Encode(message));
        }
    }

    /// <summary>Waits until every reliable subscriber has all that was published, as a last message needs.</summary>
    /// <returns>False if one had not in time.</returns>
    public bool WaitForAcknowledgement(TimeSpan timeout) => sender.WaitForAcknowledgement(timeout);
}
