using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>The <c>dds</c> transport: Cyclone DDS with ROS 2's conventions on the wire, and no ROS.</summary>
internal sealed class DdsTransport : ITransport
{
    private readonly DdsParticipant _participant;
    private readonly DdsGraph _graph;
    private readonly DdsPublications _publications;
    private readonly ILogger _logger;

    public DdsTransport(TransportSettings settings)
    {
        RefuseEnforcedSecurity(settings);
        _logger = settings.Logger;
        Description = $"dds (Cyclone DDS, domain {settings.Domain})";
        var enclave = settings.Arguments.Enclave ?? "/";
        _participant = new(settings.Domain, DdsConfiguration.For(settings), $"enclave={enclave};");
        _publications = new(_participant);
        try
        {
            _graph = new(_participant, settings);
        }
        catch
        {
            _participant.Dispose();
            throw;
        }
    }

    public string Description { get; }

    public ISender CreatePublisher(string topic, MessageType type, Qos qos) => Writer(DdsNames.Topic(topic), type, qos);

    public IReceiver CreateSubscription(string topic, MessageType type, Qos qos) =>
        Reader(DdsNames.Topic(topic), type, qos);

    public IResponder CreateService(string name, MessageType request, MessageType response, Qos qos)
    {
        // A client counts a server as available once it has matched a reader and a writer with the same id.
        var id = $"serviceid={string.Join('.', Guid.NewGuid().ToByteArray().Select(part => $"{part:x}"))};";
        var replies = Writer(DdsNames.Replies(name), response, qos, id);
        return new DdsService(name, Reader(DdsNames.Requests(name), request, qos, id), replies, _logger);
    }

    public IWaitSet CreateWaitSet() => new DdsWaitSet(_participant);

    public IReadOnlyList<PublisherInfo> PublishersOf(string topic) =>
    [
        .. _publications.On(DdsNames.Topic(topic)).Select(writer => new PublisherInfo(
            _graph.NodeOf(writer.Guid), DdsNames.RosType(writer.Type), writer.IsReliable, writer.IsTransientLocal)),
    ];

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

    private DdsWriter Writer(string topic, MessageType type, Qos qos, string userData = "") =>
        _graph.Announced(
            _participant.CreateWriter(topic, DdsNames.Type(type), qos, userData + DdsNames.HashEntry(type)));

    private DdsReader Reader(string topic, MessageType type, Qos qos, string userData = "") =>
        _graph.Announced(
            _participant.CreateReader(topic, DdsNames.Type(type), qos, userData + DdsNames.HashEntry(type)));
}
