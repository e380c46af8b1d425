using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>The <c>dds</c> transport: Cyclone DDS with ROS 2's conventions on the wire, and no ROS.</summary>
internal sealed class DdsTransport : ITransport
{
    private readonly DdsParticipant _participant;
    private readonly DdsGraph _graph;
    private readonly DdsDiscovery _writers;
    private readonly DdsDiscovery _readers;
    private readonly ILogger _logger;

    public DdsTransport(TransportSettings settings)
    {
        RefuseEnforcedSecurity(settings);
        _logger = settings.Logger;
        Description = $"dds (Cyclone DDS, domain {settings.Domain})";
        string enclave = settings.Arguments.Enclave ?? "/";
        _participant = new DdsParticipant(settings.Domain, DdsConfiguration.For(settings), $"enclave={enclave};");
        _writers = new DdsDiscovery(_participant, Cyclone.BuiltinTopicPublication);
        _readers = new DdsDiscovery(_participant, Cyclone.BuiltinTopicSubscription);
        try
        {
            _graph = new DdsGraph(_participant, settings);
        }
        catch
        {
            _participant.Dispose();
            throw;
        }
    }

    public string Description { get; }

    public ISender CreatePublisher(string topic, MessageType type, Qos qos) =>
        CreateWriter(DdsNames.Topic(topic), type, qos, userData: "");

    public IReceiver CreateSubscription(string topic, MessageType type, Qos qos) =>
        CreateReader(DdsNames.Topic(topic), type, qos, userData: "", type.FixedFieldSizes);

    public IResponder CreateService(string name, MessageType request, MessageType response, Qos qos)
    {
        // A client counts a server as available once it has matched a reader and a writer with the same id.
        string id = string.Join('.', Guid.NewGuid().ToByteArray().Select(part => $"{part:x}"));
        string userData = $"serviceid={id};";
        DdsWriter replies = CreateWriter(DdsNames.Replies(name), response, qos, userData);
        DdsReader requests = CreateReader(DdsNames.Requests(name), request, qos, userData, fieldSizes: []);
        return new DdsService(name, requests, replies, _logger);
    }

    public IWaitSet CreateWaitSet() => new DdsWaitSet(_participant);

    public int CountEndpoints(string topic, EndpointKind kind) => DiscoveryOf(kind).Count(topic);

    public IReadOnlyList<EndpointInfo> ListEndpoints(string topic, EndpointKind kind) =>
        DiscoveryOf(kind).List(topic).ConvertAll(Describe);

    public void Dispose()
    {
        _graph.Dispose();
        _participant.Dispose();
    }

    private static void RefuseEnforcedSecurity(TransportSettings settings)
    {
        if (settings.Variable("ROS_SECURITY_ENABLE") != "true")
        {
            return;
        }

        if (settings.Variable("ROS_SECURITY_STRATEGY") == "Enforce")
        {
            throw new InputException(
                "ROS_SECURITY_STRATEGY is Enforce, but the dds transport has no security. "
                + "Build this package with colcon and use the rcl transport.");
        }

        settings.Logger.LogWarning("ROS_SECURITY_ENABLE is true, but the dds transport runs without security.");
    }

    private DdsDiscovery DiscoveryOf(EndpointKind kind) => kind == EndpointKind.Publisher ? _writers : _readers;

    private EndpointInfo Describe(DdsEndpoint endpoint) => new(
        _graph.NodeOf(endpoint.Guid), DdsNames.RosType(endpoint.Type), endpoint.IsReliable, endpoint.IsTransientLocal);

    private DdsWriter CreateWriter(string topic, MessageType type, Qos qos, string userData)
    {
        DdsWriter writer = _participant.CreateWriter(
            topic, DdsNames.Type(type), qos, userData + DdsNames.HashEntry(type));
        _graph.Add(writer);
        return writer;
    }

    private DdsReader CreateReader(string topic, MessageType type, Qos qos, string userData, byte[] fieldSizes)
    {
        DdsReader reader = _participant.CreateReader(
            topic, DdsNames.Type(type), qos, userData + DdsNames.HashEntry(type), fieldSizes);
        _graph.Add(reader);
        return reader;
    }
}
