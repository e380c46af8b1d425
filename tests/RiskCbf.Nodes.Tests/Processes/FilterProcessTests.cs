using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Processes;

/// <summary>The native filter, as it is shipped, over a real DDS.</summary>
[Collection("processes")]
public sealed class FilterProcessTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly TestGraph _graph = new("dds");

    public void Dispose()
    {
        _graph.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData((int)Signal.Interrupt, true)]
    [InlineData((int)Signal.Terminate, false)]
    public void The_last_message_after_a_signal_is_the_fallback(int signal, bool reliablePublishers)
    {
        Child filter = Filter(Rig.Line, "-p", "state.timeout:=600", "-p", "nominal.timeout:=600");
        Node peer = _graph.CreateNode("peer");
        Qos qos = reliablePublishers ? Qos.Reliable(1) : Qos.BestEffort(1);
        var (states, nominals) =
            (peer.CreatePublisher<State>("state", qos), peer.CreatePublisher<Command>("nominal_command", qos));
        double last = double.NaN;
        peer.CreateSubscription<Command>("command", command => last = command.Values[0], Qos.Reliable(1000));
        peer.SpinUntil(() =>
        {
            states.Publish(new State { Values = { 0 } });
            nominals.Publish(new Command { Values = { 0.5 } });
            return last == 0.5;
        });

        filter.SendUntilExit((Signal)signal);
        Assert.Equal(0, filter.WaitForExit());
        peer.SpinOnce(TimeSpan.Zero);
        Assert.Equal(0, last);
    }

    [Fact]
    public void A_big_endian_twist_is_read_rightly_although_it_holds_no_length_to_tell_its_order_by()
    {
        var heard = new Twist();
        Node node = _graph.CreateNode("listener");
        Subscription subscription = node.CreateSubscription<Twist>("twist", heard.CopyFrom);
        Peer("big-endian-twist");
        node.SpinUntil(() => subscription.ReceivedCount > 0);
        Assert.Equal((0.3, -0.2, 1.5), (heard.Linear.X, heard.Linear.Y, heard.Angular.Z));
    }

    [Theory]
    [InlineData("ask")]
    [InlineData("ask-big-endian")]
    public void A_peer_on_fast_dds_gets_the_right_answers(string mode)
    {
        Child peer = Peer(mode);
        Child.Node(_graph, "safety_filter", "--params-file", Repository.PathOf("config/pendulum_polytope.yaml"));
        Assert.True(peer.WaitForExit() == 0, $"{peer.Output}");
        Assert.Contains("3 right answers", $"{peer.Output}");
    }

    [Theory]
    [InlineData("-p", "alpha:=2", "'alpha'")]
    [InlineData("-p", "risk.epsilom:=0.1", "risk.epsilon")]
    [InlineData("-p", "disturbance.covariance:=[1.0, 2.0]", "'disturbance.covariance'")]
    public void Bad_parameters_end_the_node_with_code_2(string flag, string rule, string name)
    {
        Child filter = Filter(Rig.Line, flag, rule);
        Assert.Equal(2, filter.WaitForExit());
        Assert.Contains(name, $"{filter.Output}");
    }

    [Fact]
    public void A_file_keyed_to_another_name_is_refused_with_both_names()
    {
        string file = _folder.Write("a.yaml", Rig.File(Rig.Line).Replace("/**", "safety_filter"));
        Child filter = Child.Node(_graph, "safety_filter", "--params-file", file, "-r", "__node:=filter");
        Assert.Equal(2, filter.WaitForExit());
        Assert.All(["safety_filter'", $"{_graph.Namespace}/filter"], name => Assert.Contains(name, $"{filter.Output}"));
    }

    private Child Peer(string mode) =>
        new(_graph, Child.Built("fastdds_peer"), _graph.Environment["ROS_DOMAIN_ID"], _graph.Namespace, mode);

    private Child Filter(string parameters, params string[] arguments) =>
        Child.Node(
            _graph,
            "safety_filter",
            ["--params-file", _folder.Write("filter.yaml", Rig.File(parameters)), .. arguments]);
}
