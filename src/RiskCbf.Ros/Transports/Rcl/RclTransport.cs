using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Messages;
using static RiskCbf.Ros.Transports.Rcl.Shim;

namespace RiskCbf.Ros.Transports.Rcl;

/// <summary>The <c>rcl</c> transport: ROS 2's own client library, and so any middleware and SROS2.</summary>
internal sealed unsafe class RclTransport : ITransport
{
    // rcl's calls on a node are not thread-safe. Those on what it has created are not held up by this lock.
    private readonly Lock _lock = new();
    private readonly nint _node;
    private readonly ILogger _logger;

    public RclTransport(TransportSettings settings, string shimPath)
    {
        Load(shimPath, settings.Variable("ROS_DISTRO"));
        RosArguments arguments = settings.Arguments;
        uint domain = settings.Domain;
        string[] argv = [.. arguments.ArgumentsForRcl];
        Check(rcbf_open(arguments.NodeName, arguments.Namespace, domain, argv.Length, argv, out _node), "start");
        Description = $"rcl (ROS 2 {Text(rcbf_distribution())}, {Text(rcbf_middleware())}, domain {domain})";
        _logger = settings.Logger;
    }

    public string Description { get; }

    public ISender CreatePublisher(string topic, MessageType type, Qos qos)
    {
        nint support = TypeSupport.OfMessage(type);
        lock (_lock)
        {
            int result = rcbf_create_publisher(_node, topic, support, new NativeQos(qos), out nint handle);
            Check(result, $"create a publisher on {topic}");
            return new Sender(handle);
        }
    }

    public IReceiver CreateSubscription(string topic, MessageType type, Qos qos)
    {
        nint support = TypeSupport.OfMessage(type);
        lock (_lock)
        {
            int result = rcbf_create_subscription(_node, topic, support, new NativeQos(qos), out nint handle);
            Check(result, $"subscribe to {topic}");
            return new Receiver(handle);
        }
    }

    public IResponder CreateService(string name, MessageType request, MessageType response, Qos qos)
    {
        nint support = TypeSupport.OfService(request);
        StructType call = TypeSupport.OfStruct(request);
        StructType reply = TypeSupport.OfStruct(response);
        lock (_lock)
        {
            int result = rcbf_create_service(_node, name, support, call, reply, new NativeQos(qos), out nint handle);
            Check(result, $"serve {name}");
            return new Responder(handle, name, _logger);
        }
    }

    public IWaitSet CreateWaitSet()
    {
        lock (_lock)
        {
            Check(rcbf_create_wait_set(_node, out nint handle), "create a wait set");
            return new WaitSet(handle);
        }
    }

    public int CountEndpoints(string topic, EndpointKind kind)
    {
        lock (_lock)
        {
            return Check(rcbf_count_endpoints(_node, topic, kind), "count a topic's endpoints");
        }
    }

    public IReadOnlyList<EndpointInfo> ListEndpoints(string topic, EndpointKind kind)
    {
        using var found = new GCHandle<List<EndpointInfo>>([]);
        nint list = GCHandle<List<EndpointInfo>>.ToIntPtr(found);
        lock (_lock)
        {
            Check(rcbf_list_endpoints(_node, topic, kind, list, &AddEndpoint), $"list the endpoints of {topic}");
            return found.Target;
        }
    }

    public void Dispose() => rcbf_close(_node);

    [UnmanagedCallersOnly]
    private static void AddEndpoint(nint list, byte* space, byte* name, byte* type, int reliable, int latched)
    {
        // rmw's placeholders for a node that has not announced itself end in _UNKNOWN_.
        bool nodeIsKnown = !Text(name).EndsWith("_UNKNOWN_", StringComparison.Ordinal);
        string? node = nodeIsKnown ? RosNames.Join(Text(space), Text(name)) : null;
        var endpoint = new EndpointInfo(node, Text(type), IsReliable: reliable != 0, IsTransientLocal: latched != 0);
        GCHandle<List<EndpointInfo>>.FromIntPtr(list).Target.Add(endpoint);
    }

    private sealed class Sender(nint handle) : ISender
    {
        public int MatchedCount => Check(rcbf_count_subscribers(handle), "count subscribers");

        public void Send(ReadOnlySpan<byte> payload) =>
            Check(rcbf_publish(handle, payload, (nuint)payload.Length), "publish");

        public bool WaitForAcknowledgement(TimeSpan timeout) =>
            Check(rcbf_wait_for_acknowledgement(handle, timeout.ToNanoseconds()), "wait for acknowledgements") > 0;
    }

    private class Receiver(nint handle) : IReceiver
    {
        public nint Handle => handle;

        public bool TryTake(out ReadOnlySpan<byte> payload)
        {
            bool taken = Check(rcbf_take(handle, out byte* bytes, out nuint size), "receive") > 0;
            payload = new ReadOnlySpan<byte>(bytes, checked((int)size));
            return taken;
        }
    }

    private sealed class Responder(nint handle, string name, ILogger logger) : Receiver(handle), IResponder
    {
        public void Respond(ReadOnlySpan<byte> payload)
        {
            if (Check(rcbf_respond(Handle, payload, (nuint)payload.Length), "respond") == 0)
            {
                logger.LogWarning("A response of {Service} could not reach its client.", name);
            }
        }
    }

    private sealed class WaitSet(nint handle) : IWaitSet
    {
        public void Add(IReceiver receiver) =>
            Check(rcbf_add_to_wait_set(handle, ((Receiver)receiver).Handle), "extend a wait set");

        public void Wait(TimeSpan timeout, Span<bool> ready) =>
            Check(rcbf_wait(handle, timeout.ToNanoseconds(), MemoryMarshal.AsBytes(ready)), "wait");

        public void Wake() => Check(rcbf_wake(handle), "trigger a guard condition");
    }
}
