using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Tests.Messages;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

/// <summary>What other nodes see of the dds transport. The graph's topic is shared, so these run alone.</summary>
[Collection(nameof(DdsWireTests))]
[CollectionDefinition(nameof(DdsWireTests), DisableParallelization = true)]
public sealed class DdsWireTests : IDisposable
{
    private readonly TestGraph _graph = new("dds");

    [Fact]
    public void The_announcement_is_encoded_as_Humble_encodes_it()
    {
        var vector = CdrVector.All["participant_entities_info"];
        var announcement = GraphAnnouncement.Decode(vector.Bytes)!;

        var node = Assert.Single(announcement.Nodes);
        Assert.Equal(("/ns", "filter", 1, 2), (node.Namespace, node.Name, node.Readers.Count, node.Writers.Count));
        Assert.False(announcement.HasShortGids);
        Assert.Equal(vector.Bytes, new CdrWriter().Encode(announcement).ToArray());
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("humble", false)]
    [InlineData("iron", true)]
    [InlineData("jazzy", true)]
    [InlineData("noetic", false)]
    public void Short_gids_are_announced_under_Iron_and_later(string distribution, bool shortGids)
    {
        _graph.Environment["ROS_DISTRO"] = distribution;
        _graph.Environment["ROS_VERSION"] = distribution == "noetic" ? "1" : "2";
        _graph.CreateNode("filter");
        Assert.Equal(shortGids, Watch()().HasShortGids);
    }

    [Fact]
    public void With_no_ROS_sourced_short_gids_are_announced_only_while_every_peer_uses_them()
    {
        _graph.CreateNode("filter");
        var latest = Watch();
        using (Peer(shortGids: true))
        {
            Wait.Until(() => latest().HasShortGids);
            using (Peer(shortGids: false))
            {
                Wait.Until(() => !latest().HasShortGids);
            }

            Wait.Until(() => latest().HasShortGids);
        }

        Wait.Until(() => !latest().HasShortGids);
    }

    [Fact]
    public void A_publisher_has_the_names_and_type_hash_that_ROS_expects_and_is_announced()
    {
        var reader = _graph.Own(_graph.OpenParticipant())
            .CreateReader($"rt{_graph.Namespace}/text", "std_msgs::msg::dds_::String_", Qos.Latched(1), "");
        _graph.CreateNode("filter").CreatePublisher<StringMessage>("text", Qos.Latched(1)).Publish(new());

        Wait.Until(() => reader.TryTake(out _));
        var writer = reader.Writer(reader.LastWriter)!;
        Assert.Equal($"typehash={StringMessage.RosType.Hash};", writer.UserData);
        Assert.Contains(writer.Guid, Watch()().Nodes[0].Writers);
    }

    [Fact]
    public void A_request_from_another_vendor_is_ignored_with_a_warning()
    {
        var served = 0;
        var node = _graph.CreateNode("filter");
        node.CreateService<GetParametersRequest, GetParametersResponse>("get", (_, _) => served++);
        const string Type = "rcl_interfaces::srv::dds_::GetParameters_Request_";
        var foreign = _graph.Own(_graph.OpenParticipant())
            .CreateWriter($"rq{_graph.Namespace}/getRequest", Type, Qos.Reliable(1), "");

        // A body with no framing, as Fast DDS sends it. Read as Cyclone's, it is a valid request for no names.
        foreign.Send(new CdrWriter().Encode(new GetParametersRequest { Names = { "eight_ch\0\0\0" } }));
        Wait.Until(() => _graph.Console.Contains("/get from a client of another middleware"));
        _graph.Call<GetParametersRequest, GetParametersResponse>("get", new());

        Assert.Equal(1, served);
    }

    public void Dispose() => _graph.Dispose();

    private DdsParticipant Peer(bool shortGids)
    {
        var peer = _graph.OpenParticipant();
        var announcement = new GraphAnnouncement { HasShortGids = shortGids, Nodes = { new("/", "peer", [], []) } };
        peer.CreateWriter(DdsGraph.Topic, DdsGraph.Type, Qos.Latched(1), "").Send(new CdrWriter().Encode(announcement));
        return peer;
    }

    /// <returns>Gives the latest announcement of this graph's node.</returns>
    private Func<GraphAnnouncement> Watch()
    {
        var reader = _graph.Own(_graph.OpenParticipant())
            .CreateReader(DdsGraph.Topic, DdsGraph.Type, Qos.Latched(100), "");
        GraphAnnouncement? latest = null;
        return () =>
        {
            Wait.Until(() =>
            {
                while (reader.TryTake(out var payload))
                {
                    var heard = GraphAnnouncement.Decode(payload);
                    latest = heard?.Nodes is [var node] && node.Namespace == _graph.Namespace ? heard : latest;
                }

                return latest is not null;
            });
            return latest!;
        };
    }
}
