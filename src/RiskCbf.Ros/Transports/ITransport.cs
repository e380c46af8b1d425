using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports;

/// <summary>One node's connection to a ROS graph. It carries CDR payloads, encapsulation header included.</summary>
/// <remarks>
/// Names are fully resolved. The transport owns all that it creates, and none of that may be in use when it is
/// disposed of. Its own methods may be called from any thread. A failure is a <see cref="TransportException"/>.
/// </remarks>
internal interface ITransport : IDisposable
{
    /// <summary>Which transport and middleware this is, for the log.</summary>
    string Description { get; }

    ISender CreatePublisher(string topic, MessageType type, Qos qos);

    IReceiver CreateSubscription(string topic, MessageType type, Qos qos);

    IResponder CreateService(string name, MessageType request, MessageType response, Qos qos);

    IWaitSet CreateWaitSet();

    /// <summary>The known endpoints on a topic, whatever their type and QoS, and our own among them.</summary>
    IReadOnlyList<EndpointInfo> ListEndpoints(string topic, EndpointKind kind);

    /// <summary>How many endpoints would be listed. It allocates nothing while the graph stays the same.</summary>
    int CountEndpoints(string topic, EndpointKind kind);
}

/// <summary>The sending end of a topic.</summary>
internal interface ISender
{
    int MatchedCount { get; }

    /// <summary>Copies the payload and sends it, without waiting for any subscriber.</summary>
    void Send(ReadOnlySpan<byte> payload);

    /// <returns>Whether every reliable subscriber acknowledged everything in time.</returns>
    bool WaitForAcknowledgement(TimeSpan timeout);
}

/// <summary>The receiving end of a topic or a service, for one thread at a time.</summary>
internal interface IReceiver
{
    /// <summary>Whether a payload's header may name another byte order than its body has.</summary>
    bool LosesByteOrder => false;

    /// <summary>Takes the oldest payload, which stays valid until the next call. Never waits.</summary>
    /// <returns>False only if there is nothing to take.</returns>
    bool TryTake(out ReadOnlySpan<byte> payload);
}

/// <summary>A service's server. Its payloads are bodies alone, with nothing of the middleware's framing.</summary>
internal interface IResponder : IReceiver
{
    /// <summary>Answers the request that was taken last.</summary>
    void Respond(ReadOnlySpan<byte> payload);
}

/// <summary>Waits for any of several receivers. Only <see cref="Wake"/> may be called from another thread.</summary>
internal interface IWaitSet
{
    void Add(IReceiver receiver);

    /// <summary>Waits for a payload, a wake or the timeout.</summary>
    /// <param name="timeout">Not negative.</param>
    /// <param name="ready">For each receiver in the order added, set to whether it has something to take.</param>
    void Wait(TimeSpan timeout, Span<bool> ready);

    /// <summary>Ends the current wait, or else the next one.</summary>
    void Wake();
}
