using RiskCbf.Nodes.Filter;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Nodes.Tests.Filter;

/// <summary>The whole node, with its services and reports, on a transport in memory.</summary>
public sealed class NodeTests : IDisposable
{
    private static readonly string[] NoTimeouts = ["-p", "state.timeout:=100.0", "-p", "nominal.timeout:=100.0"];

    private readonly TemporaryFolder _folder = new();
    private readonly TestGraph _graph = new("memory");
    private readonly Node _peer;
    private readonly List<FilterStatus> _statuses = [];
    private Node? _node;
    private Task? _running;

    public NodeTests()
    {
        _peer = _graph.CreateNode("peer");
        Collect("safety_filter/status", _statuses);
    }

    public void Dispose()
    {
        _node?.RequestStop();
        _running?.Wait();
        _graph.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void The_last_stop_is_sent_several_times()
    {
        Start(Rig.Line);
        Await(Driver(), 0.25);
        List<Command> commands = [];
        Collect("command", commands);
        _node!.RequestStop();
        _peer.SpinUntil(() => _statuses.Count(status => status.Reason.Contains("shutting down")) == 5);
        _peer.SpinUntil(() => commands.Count(command => command.Values[0] == 0) >= 5);
        Assert.All(commands.TakeLast(5), command => Assert.Equal(0, command.Values[0]));
    }

    [Fact]
    public void A_filter_that_adapts_publishes_what_is_in_force()
    {
        List<AdaptedDisturbance> messages = [];
        Collect("safety_filter/adapted_disturbance", messages);
        Start(Rig.Line.Replace("stddev: [0.0]", "stddev: [0.25], correlation: 0.5, adapt: true"));
        _peer.SpinUntil(() => messages.Count > 0);
        Assert.Equal((0.25, 0.5), (messages[0].Stddev[0], messages[0].Correlation[0]));
    }

    [Fact]
    public void A_clock_that_stands_still_under_a_running_controller_stops_the_robot_until_it_moves_again()
    {
        Start(Rig.Line, "-p", "use_sim_time:=true", "-p", "nominal.timeout:=0.2");
        Publisher<ClockMessage> simulator = _peer.CreatePublisher<ClockMessage>("/clock");
        var time = new ClockMessage();
        Action drive = Driver();
        Await(Simulate, 0.25);
        Assert.Contains("/clock stands still", Await(drive, 0).Reason);
        Await(Simulate, 0.25);

        void Simulate()
        {
            time.Clock.Nanoseconds += 1_000_000;
            simulator.Publish(time);
            drive();
        }
    }

    [Fact]
    public void A_live_change_takes_effect_and_a_bad_one_changes_nothing()
    {
        Start(Rig.Line);
        Action drive = Driver();
        Await(drive, 0.25);
        Assert.True(Set("wall.offset", 1.25).Successful);
        Await(drive, 0.5);

        Assert.Contains("'wall.normal' is zero", Set("wall.normal", new[] { 0.0 }).Reason);
        Assert.Contains("outside that input's limits", Set("input.min", new[] { 1.0 }).Reason);
        Assert.Contains("read-only", Set("dt", 1.0).Reason);
        Await(drive, 0.5);
    }

    [Fact]
    public void The_status_tells_what_was_done_and_why()
    {
        Start(Rig.Line, "-p", "disturbance.stddev:=[0.125]", "-p", "risk.epsilon:=0.5");
        FilterStatus status = Await(Driver(), 0.125);
        Assert.Equal((FilterStatus.CORRECTED, "wall", 1.0), (status.Status, status.Barrier, status.Nominal[0]));
        Assert.Equal(
            [0.25, 0.25, 0.125, 0, 0.5],
            [status.H, status.MinH, status.Margin, status.Violation, status.ExitProbability]);
        Assert.True(status.StepTime > 0);
    }

    [Fact]
    public void Diagnostics_and_the_log_name_a_publisher_of_the_wrong_type()
    {
        List<DiagnosticArray> reports = [];
        Collect("/diagnostics", reports);
        _peer.CreatePublisher<Float64MultiArray>("state");
        Start(Rig.Line);
        _peer.SpinUntil(() => reports.Count > 0 && _graph.Console.Contains("state.message"));

        DiagnosticStatus state =
            reports[0].Status.Single(status => status.Name.EndsWith("/state", StringComparison.Ordinal));
        Assert.Equal(DiagnosticStatus.ERROR, state.Level);
        Assert.All(["/peer", "Float64MultiArray", "risk_cbf_ros/msg/State", "state.message"], part =>
            Assert.Contains(part, state.Message));
        Assert.Equal("1", reports[0].Status[0].Values.Single(value => value.Key == "share fallback").Value);
    }

    [Fact]
    public void Another_publisher_of_commands_is_an_error_in_the_log_and_in_the_diagnostics()
    {
        _graph.CreateNode("behavior_server").CreatePublisher<Command>("command");
        Start(Rig.Line);
        Action drive = Driver();
        _peer.SpinUntil(() =>
        {
            drive();
            return _graph.Console.Contains("/behavior_server also publishes");
        });
        Assert.Matches(@"\[ERROR\].*The filter is bypassed", $"{_graph.Console}");

        List<DiagnosticArray> reports = [];
        Collect("/diagnostics", reports);
        _peer.SpinUntil(() => reports.Count > 0);
        DiagnosticStatus command =
            reports[0].Status.Single(status => status.Name.EndsWith("/command", StringComparison.Ordinal));
        Assert.Equal(DiagnosticStatus.ERROR, command.Level);
        Assert.Contains("/behavior_server", command.Message);
    }

    [Fact]
    public void A_plant_that_ignores_its_commands_is_reported_on_the_topic_in_the_diagnostics_and_in_the_log()
    {
        List<DisturbanceStatus> verdicts = [];
        List<DiagnosticArray> reports = [];
        Collect("safety_filter/disturbance", verdicts);
        Collect("/diagnostics", reports);
        Start(Rig.Line);
        Action drive = Driver();
        _peer.SpinUntil(() =>
        {
            drive();
            return verdicts.Exists(verdict => verdict.Status == DisturbanceStatus.VIOLATED)
                && _graph.Console.Contains("The model's errors in x0")
                && reports.SelectMany(report => report.Status).Any(status =>
                    status.Level == DiagnosticStatus.WARN
                    && status.Name.EndsWith(": disturbance", StringComparison.Ordinal));
        });
        Assert.InRange(verdicts.Find(verdict => verdict.Status == DisturbanceStatus.VIOLATED)!.Bias.Single(), -5, -1);
    }

    [Fact]
    public void The_monitors_alarm_is_logged_while_commands_flow_and_nobody_reads_the_diagnostics()
    {
        Start(Rig.Line, NoTimeouts);
        Action drive = Driver();
        _peer.SpinUntil(() =>
        {
            drive();
            return _graph.Console.Contains("The model's errors in x0");
        });
    }

    [Fact]
    public void A_malformed_message_is_logged_while_commands_flow_and_nobody_reads_the_diagnostics()
    {
        Start(Rig.Line, [.. NoTimeouts, "-p", "monitor.enabled:=false"]);
        Await(Driver(), 0.25);
        _peer.CreatePublisher<EmptyState>("state").Publish(new EmptyState());
        _peer.SpinUntil(() => _graph.Console.Contains("Dropped a malformed message"));
    }

    [Fact]
    public void Markers_outline_the_safe_set()
    {
        List<MarkerArray> markers = [];
        Collect("safety_filter/markers", markers);
        Start(Rig.Line, "-p", "wall.offset:=0.3");
        _peer.SpinUntil(() => markers.Count > 0);
        Assert.Equal(0.3, markers[0].Markers[0].Points.Max(point => point.X), 1e-3);
    }

    [Fact]
    public void A_problem_that_lasts_is_logged_once_and_so_is_its_end()
    {
        Start(Rig.Line);
        _peer.SpinUntil(() => _statuses.Count > 8 && _graph.Console.Contains("No fresh state"));
        Assert.Equal(2, _graph.Console.ToString().Split("No fresh state").Length);
        Action drive = Driver();
        _peer.SpinUntil(() =>
        {
            drive();
            return _graph.Console.Contains("Commands are flowing");
        });
    }

    [Fact]
    public void A_latched_urdf_gives_the_joints_their_limits()
    {
        _peer.CreatePublisher<StringMessage>("robot_description", Qos.Latched(1)).Publish(new StringMessage
        {
            Data = """
                <robot><joint name="j" type="revolute"><limit lower="-9" upper="9" velocity="0.75"/></joint></robot>
                """,
        });
        Start(
            "dt: 0.05\nalpha: 0.5\nrisk: {epsilon: 0.1}\ndisturbance: {stddev: [0.0]}\n"
            + "model: {type: joints, joints: [j], interface: velocity, use_urdf: true}",
            "-p", "state.message:=State", "-p", "nominal.message:=Command");
        Assert.Equal(FilterStatus.CORRECTED, Await(Driver(), 0.75).Status);
    }

    [Fact]
    public void The_filter_refuses_to_feed_its_own_input()
    {
        Node looped = _graph.CreateNode(
            "safety_filter",
            "--params-file",
            _folder.Write("a.yaml", Rig.File(Rig.Line)),
            "-r",
            "nominal_command:=command");
        Assert.Contains("unfiltered", Assert.Throws<InputException>(() => new SafetyFilterNode(looped)).Message);
    }

    private void Collect<T>(string topic, List<T> messages)
        where T : IMessage<T>, new() => _peer.CreateSubscription<T>(topic, message =>
        {
            messages.Add(new T());
            messages[^1].CopyFrom(message);
        }, Qos.Reliable(100));

    private void Start(string parameters, params string[] arguments)
    {
        _node = _graph.CreateNode(
            "safety_filter", ["--params-file", _folder.Write("filter.yaml", Rig.File(parameters)), .. arguments]);
        _running = Task.Factory.StartNew(() => SafetyFilterNode.Run(_node), TaskCreationOptions.LongRunning);
    }

    /// <summary>Sends the state 0.75 and the command 1.</summary>
    private Action Driver()
    {
        var (states, commands) =
            (_peer.CreatePublisher<State>("state"), _peer.CreatePublisher<Command>("nominal_command"));
        return () =>
        {
            states.Publish(new State { Values = { 0.75 } });
            commands.Publish(new Command { Values = { 1 } });
        };
    }

    private FilterStatus Await(Action drive, double command)
    {
        _statuses.Clear();
        bool Matches(FilterStatus status) => status.Command.SequenceEqual([command]);
        _peer.SpinUntil(() =>
        {
            drive();
            return _statuses.Exists(Matches);
        });
        return _statuses.First(Matches);
    }

    private SetParametersResult Set(string name, object value)
    {
        var request = new SetParametersRequest();
        ParameterMessage change = request.Parameters.Add();
        change.Name = name;
        change.Value.CopyFrom(ParameterMessages.FromValue(value));
        return _graph.Call<SetParametersRequest, SetParametersResponse>(
            "safety_filter/set_parameters", request).Results[0];
    }

    /// <summary>Has the type of a state, and none of its bytes.</summary>
    private sealed class EmptyState : IMessage<EmptyState>
    {
        public static MessageType RosType => State.RosType;

        public void Write(CdrWriter writer)
        {
        }

        public void Read(ref CdrReader reader)
        {
        }

        public void Reset()
        {
        }

        public void CopyFrom(EmptyState other)
        {
        }
    }
}
