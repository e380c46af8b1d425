using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests;

public sealed class NodeTests : IDisposable
{
    private readonly TestGraph _graph = new("memory");

    [Fact]
    public void The_console_gets_ROS_format_at_the_level_asked_for_and_no_escape_codes()
    {
        using var graph = new TestGraph("memory") { Time = new ManualTime() };
        var node = graph.CreateNode("filter", "--log-level", "warn");
        node.Logger.LogInformation("Quiet");
        node.Logger.LogWarning("No state on {Topic}", "/state\e[2J");
        node.Dispose();

        Assert.Equal(
            $"[WARN] [1700000000.000000000] [{graph.Namespace[1..]}.filter]: No state on /state?[2J\n",
            graph.Console.ToString());
    }

    [Fact]
    public void Two_types_on_one_topic_are_refused_with_both_named()
    {
        var node = _graph.CreateNode("filter", "-r", "scan:=odom");
        node.CreateSubscription<Odometry>("odom", _ => { });
        var error = Assert.Throws<InputException>(() => node.CreateSubscription<LaserScan>("scan", _ => { }));
        Assert.Contains("/odom would carry both nav_msgs/msg/Odometry and sensor_msgs/msg/LaserScan", error.Message);
    }

    [Fact]
    public void A_blocked_console_holds_up_neither_the_caller_nor_rosout_and_reports_its_losses()
    {
        var (gate, heard) = (new Lock(), "");
        using var console = new GatedConsole(gate, _graph.Console);
        using var node = new Node(RosArguments.Parse([], "filter"), _graph.Options with { Console = console });
        node.CreateSubscription<Log>("/rosout", entry => heard = entry.Msg);

        lock (gate)
        {
            for (var i = 0; i < 2 * LogQueue.Capacity; i++)
            {
                node.Logger.LogInformation("Flood");
            }

            node.SpinUntil(() =>
            {
                node.Logger.LogInformation("Later");
                return heard == "Later";
            });
        }

        Wait.Until(() => _graph.Console.Contains("messages while the console was blocked"));
    }

    [Fact]
    public void Background_work_that_blocks_does_not_hold_up_the_control_thread()
    {
        var node = _graph.CreateNode("filter");
        var (gate, entered) = (new Lock(), false);
        var subscription = node.CreateSubscription<Float64>("value", _ => { });
        lock (gate)
        {
            node.CreateBackgroundTimer(TimeSpan.FromMilliseconds(1), () =>
            {
                entered = true;
                gate.EnterScope().Dispose();
            });
            Wait.Until(() => entered);

            node.CreatePublisher<Float64>("value").Publish(new());
            node.SpinOnce(TimeSpan.Zero);
            Assert.Equal(1, subscription.ReceivedCount);
        }
    }

    [Fact]
    public void A_background_callback_that_keeps_throwing_is_logged_once_and_runs_again()
    {
        var node = _graph.CreateNode("filter");
        var calls = 0;
        node.CreateBackgroundTimer(TimeSpan.FromMilliseconds(1), () =>
        {
            calls++;
            throw new InvalidOperationException("Broken");
        });
        Wait.Until(() => calls >= 3);
        node.Dispose();

        Assert.Single(_graph.Console.ToString().Split('\n'), line => line.Contains("Broken"));
    }

    [Fact]
    public void A_topic_that_never_runs_dry_does_not_starve_the_next()
    {
        var node = _graph.CreateNode("filter");
        var flood = node.CreatePublisher<Float64>("flood");
        var flooded = node.CreateSubscription<Float64>("flood", flood.Publish, Qos.BestEffort(5));
        var next = node.CreateSubscription<Float64>("next", _ => { });
        flood.Publish(new());
        node.CreatePublisher<Float64>("next").Publish(new());

        node.SpinOnce(TimeSpan.Zero);

        Assert.Equal((5, 1), (flooded.ReceivedCount, next.ReceivedCount));
    }

    [Fact]
    public void A_failure_to_receive_is_not_read_as_no_message()
    {
        using var graph = new TestGraph("dds");
        var subscription = graph.CreateNode("filter").CreateSubscription<Float64>("value", _ => { });
        Assert.Equal(0, Cyclone.dds_delete(((DdsReader)subscription.Receiver).Entity));
        Assert.Contains("could not receive", Assert.Throws<TransportException>(subscription.Dispatch).Message);
    }

    [Fact]
    public void Topics_are_remapped()
    {
        var node = _graph.CreateNode("filter", "-r", "command:=/cmd_vel");
        Assert.Equal("/cmd_vel", node.CreatePublisher<Twist>("command").Topic);
        Assert.Equal($"{_graph.Namespace}/filter/in", node.CreateSubscription<Twist>("~/in", _ => { }).Topic);
    }

    [Fact]
    public void The_host_gives_2_for_bad_input_and_1_with_a_stack_for_a_fault()
    {
        Assert.Equal(2, NodeHost.Run("filter", ["--ros-args", "--nonsense"], _ => { }, _graph.Options));
        Assert.Equal(2, NodeHost.Run("filter", [], _ => throw new InputException("Bad alpha"), _graph.Options));
        Assert.Contains("--nonsense", _graph.Console.ToString());
        Assert.EndsWith("[filter]: Bad alpha\n", _graph.Console.ToString());

        Assert.Equal(1, NodeHost.Run("filter", [], _ => throw new InvalidOperationException("Bug"), _graph.Options));
        Assert.Matches(@"\[FATAL\].*Bug\n +at ", _graph.Console.ToString());
    }

    public void Dispose() => _graph.Dispose();

    /// <summary>A console that blocks while another thread holds the gate, as a full pipe does.</summary>
    private sealed class GatedConsole(Lock gate, TextWriter inner) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            lock (gate)
            {
                inner.WriteLine(value);
            }
        }
    }
}
