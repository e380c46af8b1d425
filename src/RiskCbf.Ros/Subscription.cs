using RiskCbf.Ros.Execution;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros;

/// <summary>Receives one topic into one reused message. Its counts may be read from any thread.</summary>
internal sealed class Subscription(
    string topic, MessageType type, Qos qos, ITransport transport, IMessage message, Action callback) : IDispatchable
{
    private long _received;
    private long _malformed;

    /// <summary>The full name, after remapping.</summary>
    public string Topic => topic;

    public MessageType Type => type;

    /// <summary>How many messages have reached the callback.</summary>
    public long ReceivedCount => Volatile.Read(ref _received);

    /// <summary>How many were dropped because they could not be decoded.</summary>
    public long MalformedCount => Volatile.Read(ref _malformed);

    public IReceiver Receiver { get; } = transport.CreateSubscription(topic, type, qos);

    /// <summary>The publishers on this topic that cannot be heard. It allocates, so ask in the background.</summary>
    public IReadOnlyList<PublisherMismatch> FindMismatches() =>
    [
        .. from publisher in transport.PublishersOf(topic)
           let fault = FaultOf(publisher)
           where fault is not null
           select new PublisherMismatch(
               publisher,
               publisher.Type != type.Name,
               $"{publisher.Node ?? "A node"} publishes {topic} {fault}"),
    ];

    public void Dispatch()
    {
        // No more than the history holds, so that a flood on this topic cannot starve the others.
        for (var left = qos.Depth; left > 0 && Receiver.TryTake(out var payload); left--)
        {
            if (CdrReader.TryDecode(payload, message))
            {
                Volatile.Write(ref _received, _received + 1);
                callback();
            }
            else
            {
                Volatile.Write(ref _malformed, _malformed + 1);
            }
        }
    }

    private string? FaultOf(PublisherInfo publisher) =>
        publisher.Type != type.Name ? $"as {publisher.Type}, but {type.Name} is expected"
        : qos.IsReliable && !publisher.IsReliable ? "as best effort, but reliable is expected"
        : qos.IsTransientLocal && !publisher.IsTransientLocal ? "as volatile, but transient local is expected"
        : null;
}
