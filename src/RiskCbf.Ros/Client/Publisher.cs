using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>The sending end of one topic. Any thread may use it, until its node is disposed of.</summary>
internal abstract class Publisher(string topic, MessageType type, Qos qos, ITransport transport)
{
    /// <summary>The full name, after remapping.</summary>
    public string Topic => topic;

    public MessageType Type => type;

    public Qos Qos => qos;

    /// <summary>How many subscriptions hear this publisher.</summary>
    public int SubscriberCount => Sender.MatchedCount;

    protected ISender Sender { get; } = transport.CreatePublisher(topic, type, qos);

    /// <inheritdoc cref="ITransport.CountEndpoints"/>
    public int CountEndpoints(EndpointKind kind) => transport.CountEndpoints(topic, kind);

    /// <inheritdoc cref="ITransport.ListEndpoints"/>
    public IReadOnlyList<EndpointInfo> ListEndpoints(EndpointKind kind) => transport.ListEndpoints(topic, kind);

    /// <summary>Waits until every reliable subscriber has all that was published, as a last message needs.</summary>
    /// <returns>False if one had not in time.</returns>
    public bool WaitForAcknowledgement(TimeSpan timeout) => Sender.WaitForAcknowledgement(timeout);
}

/// <inheritdoc/>
internal sealed class Publisher<T>(string topic, Qos qos, ITransport transport)
    : Publisher(topic, T.RosType, qos, transport)
    where T : IMessage<T>
{
    private readonly Lock _lock = new();
    private readonly CdrWriter _writer = new();

    /// <summary>Sends a copy, so the message can be refilled at once. Waits for no subscriber.</summary>
    /// <exception cref="TransportException">The middleware failed.</exception>
    public void Publish(T message)
    {
        lock (_lock)
        {
            Sender.Send(_writer.Encode(message));
        }
    }
}
