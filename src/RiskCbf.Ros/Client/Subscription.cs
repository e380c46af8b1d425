using RiskCbf.Ros.Execution;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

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
    public IReadOnlyList<PublisherMismatch> FindMismatches()
    {
        List<PublisherMismatch> mismatches = [];
        foreach (EndpointInfo publisher in transport.ListEndpoints(topic, EndpointKind.Publisher))
        {
            string? difference = DescribeDifference(publisher);
            if (difference is not null)
            {
                string description = $"{publisher.Node ?? "A node"} publishes {topic} {difference}";
                mismatches.Add(new PublisherMismatch(publisher, IsWrongType: publisher.Type != type.Name, description));
            }
        }

        return mismatches;
    }

    public void Dispatch()
    {
        // No more than the history holds, so that a flood on this topic cannot starve the others.
        for (int taken = 0; taken < qos.Depth; taken++)
        {
            if (!Receiver.TryTake(out ReadOnlySpan<byte> payload))
            {
                return;
            }

            if (TryDecode(payload))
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

    private bool TryDecode(ReadOnlySpan<byte> payload) => Receiver.LosesByteOrder
        ? CdrReader.TryDecodeEitherOrder(payload, message)
        : CdrReader.TryDecode(payload, message);

    /// <returns>Null if the publisher can be heard.</returns>
    private string? DescribeDifference(EndpointInfo publisher)
    {
        if (publisher.Type != type.Name)
        {
            return $"as {publisher.Type}, but {type.Name} is expected";
        }

        if (qos.IsReliable && !publisher.IsReliable)
        {
            return "as best effort, but reliable is expected";
        }

        if (qos.IsTransientLocal && !publisher.IsTransientLocal)
        {
            return "as volatile, but transient local is expected";
        }

        return null;
    }
}
