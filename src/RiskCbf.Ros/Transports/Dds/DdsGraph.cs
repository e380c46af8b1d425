using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Announces this node on <c>ros_discovery_info</c>, and learns the names of others there.</summary>
/// <remarks>
/// An announcement with the short Gids of Iron and later breaks <c>ros2 node list</c> for a whole Humble system,
/// while the reverse only hides this node. So short ones are sent only if such a distribution is sourced or, with
/// none sourced, while every ROS node in sight sends them.
/// </remarks>
internal sealed class DdsGraph : IDisposable
{
    public const string Topic = "ros_discovery_info";
    public const string Type = "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_";

    // Marks our announcements, which are no evidence of a distribution. Jazzy also warns of empty USER_DATA.
    private const string OwnKey = "risk_cbf_ros";

    // All announcements share one history, which has to hold those of a whole system starting at once.
    private const int ReaderDepth = 1000;

    private static readonly TimeSpan PruneInterval = TimeSpan.FromSeconds(0.5);

    private readonly Lock _lock = new();
    private readonly GraphAnnouncement _own = new();
    private readonly Dictionary<ulong, Peer> _peers = [];
    private readonly bool _distributionIsKnown;
    private readonly DdsWriter _writer;
    private readonly DdsReader _reader;
    private readonly DdsWaitSet _waitSet;
    private readonly Thread _thread;
    private volatile bool _stopping;

    public DdsGraph(DdsParticipant participant, TransportSettings settings)
    {
        string? distribution = settings.Variable("ROS_DISTRO");
        _distributionIsKnown = distribution is not null;

        // Distributions are named in alphabetical order. ROS 1's set ROS_DISTRO too.
        bool isRos1 = settings.Variable("ROS_VERSION") == "1";
        _own.HasShortGids = !isRos1 && string.CompareOrdinal(distribution, "iron") >= 0;
        _own.Participant = DdsParticipant.GuidOf(participant.Entity);
        _own.Nodes.Add(new(settings.Arguments.Namespace, settings.Arguments.NodeName, [], []));
        _writer = participant.CreateWriter(Topic, Type, Qos.Latched(1), $"{OwnKey}=1;");
        _reader = participant.CreateReader(Topic, Type, Qos.Latched(ReaderDepth), $"{OwnKey}=1;");
        _waitSet = new DdsWaitSet(participant);
        _waitSet.Add(_reader);
        Announce();
        _thread = Threads.Start("graph", () => Listen(settings.Logger));
    }

    public void Add(DdsReader reader) => Add(_own.Nodes[0].Readers, reader.Entity);

    public void Add(DdsWriter writer) => Add(_own.Nodes[0].Writers, writer.Entity);

    /// <summary>The full name of the node that has announced a reader or a writer, if any has.</summary>
    public string? NodeOf(Guid endpoint)
    {
        lock (_lock)
        {
            return _peers.Values.SelectMany(peer => peer.Announcement.Nodes).Concat(_own.Nodes)
                .Where(node => node.Writers.Contains(endpoint) || node.Readers.Contains(endpoint))
                .Select(node => RosNames.Join(node.Namespace, node.Name))
                .FirstOrDefault();
        }
    }

    public void Dispose()
    {
        _stopping = true;
        _waitSet.Wake();
        _thread.Join();
    }

    private void Add(List<Guid> endpoints, int entity)
    {
        lock (_lock)
        {
            endpoints.Add(DdsParticipant.GuidOf(entity));
            Announce();
        }
    }

    private void Announce() => _writer.Send(new CdrWriter().Encode(_own));

    private void Listen(ILogger logger)
    {
        Span<bool> ready = stackalloc bool[1];
        int matched = 0;
        try
        {
            while (!_stopping)
            {
                // An idle node allocates nothing here, so that it never needs a collection.
                _waitSet.Wait(PruneInterval, ready);
                if (ready[0] || _reader.MatchedCount != matched)
                {
                    matched = _reader.MatchedCount;
                    Update();
                }
            }
        }
        catch (TransportException error)
        {
            logger.LogError("Stopped following the ROS graph. {Reason}", error.Message);
        }
    }

    private void Update()
    {
        lock (_lock)
        {
            TakeAnnouncements();
            ForgetDepartedPeers();
            if (!_distributionIsKnown)
            {
                FollowPeersLayout();
            }
        }
    }

    private void TakeAnnouncements()
    {
        while (_reader.TryTake(out ReadOnlySpan<byte> payload))
        {
            GraphAnnouncement? announcement = GraphAnnouncement.Decode(payload);
            DdsEndpoint? writer = _reader.Writer(_reader.LastWriter);
            if (announcement is not null && writer is not null)
            {
                _peers[_reader.LastWriter] = new Peer(announcement, IsOurs: writer.UserValue(OwnKey) is not null);
            }
        }
    }

    private void ForgetDepartedPeers()
    {
        foreach (ulong handle in _peers.Keys)
        {
            if (_reader.Writer(handle) is null)
            {
                _peers.Remove(handle);
            }
        }
    }

    private void FollowPeersLayout()
    {
        List<Peer> rosPeers = [.. _peers.Values.Where(peer => !peer.IsOurs && peer.Announcement.Nodes.Count > 0)];
        bool shortGids = rosPeers.Count > 0 && rosPeers.All(peer => peer.Announcement.HasShortGids);
        if (shortGids != _own.HasShortGids)
        {
            _own.HasShortGids = shortGids;
            Announce();
        }
    }

    private sealed record Peer(GraphAnnouncement Announcement, bool IsOurs);
}
