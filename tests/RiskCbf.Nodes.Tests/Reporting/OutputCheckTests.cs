using RiskCbf.Nodes.Reporting;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Reporting;

/// <summary>On a real DDS, since it rests on discovery.</summary>
public sealed class OutputCheckTests : IDisposable
{
    private readonly TestGraph _graph = new("dds");
    private readonly OutputCheck _check;

    public OutputCheckTests()
    {
        Node filter = _graph.CreateNode("safety_filter");
        var publisher = filter.CreatePublisher<Twist>("cmd_vel");
        _check = new OutputCheck(publisher, filter.Arguments.FullName, "command.message");
    }

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void No_subscriber_is_a_problem_until_one_comes_and_looking_then_allocates_nothing()
    {
        AwaitOnly("no node subscribes");
        Listen();

        // Nodes of other tests come and go in this domain, and each change is noted.
        Wait.Until(() =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            _check.Update();
            return _check.Problems.Count == 0 && GC.GetAllocatedBytesForCurrentThread() == before;
        });
    }

    [Theory]
    [InlineData("behavior_server", false)]
    [InlineData("docking_server", true)]
    [InlineData("safety_filter", false)]
    public void Another_publisher_is_named_until_it_leaves(string name, bool stamped)
    {
        Listen();
        Node other = _graph.CreateNode(name);
        Publisher rival = stamped
            ? other.CreatePublisher<TwistStamped>("cmd_vel")
            : other.CreatePublisher<Twist>("cmd_vel");
        AwaitOnly($"bypassed: {_graph.Namespace}/{name} also publishes {rival.Topic}");

        other.Dispose();
        Wait.Until(() => Problems().Count == 0);
    }

    [Fact]
    public void A_driver_of_another_type_is_named_even_beside_a_recorder_of_the_right_one()
    {
        Listen();
        _graph.CreateNode("driver").CreateSubscription<TwistStamped>("cmd_vel", _ => { });
        AwaitOnly("/driver gets no commands");
        Assert.Contains("as geometry_msgs/msg/TwistStamped", _check.Problems[0]);
        Assert.Contains("command.message", _check.Problems[0]);
    }

    [Fact]
    public void A_driver_that_asks_for_latched_commands_is_named()
    {
        _graph.CreateNode("driver").CreateSubscription<Twist>("cmd_vel", _ => { }, Qos.Latched(1));
        AwaitOnly("/driver gets no commands");
        Assert.Contains("transient local", _check.Problems[0]);
    }

    private void Listen() => _graph.CreateNode("recorder").CreateSubscription<Twist>("cmd_vel", _ => { });

    private IReadOnlyList<string> Problems()
    {
        _check.Update();
        return _check.Problems;
    }

    private void AwaitOnly(string text) =>
        Wait.Until(() => Problems() is [string problem] && problem.Contains(text, StringComparison.Ordinal), text);
}
