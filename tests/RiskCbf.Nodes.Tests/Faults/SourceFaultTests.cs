using RiskCbf.Nodes.Tests.Processes;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>The processes that feed the filter die, freeze and come back.</summary>
[Collection("processes")]
public sealed class SourceFaultTests : IDisposable
{
    private const double Dt = 0.1, Timeout = 0.5;

    private readonly TestGraph _graph = new("dds");

    public void Dispose() => _graph.Dispose();

    [Theory]
    [InlineData("pendulum", "nominal_controller", "state")]
    [InlineData("nominal_controller", "pendulum", "nominal_command")]
    public void The_pendulums_filter_stops_in_time_and_resumes_by_itself(string victim, string other, string topic)
    {
        Child Start(string name) => Child.Node(_graph, name, name == "pendulum" ? ["-p", $"dt:={Dt}"] : []);
        Filter("pendulum_polytope");
        Start(other);
        Torment(() => Start(victim), victim, topic);
    }

    [Fact]
    public void A_bases_filter_stops_in_time_without_its_laser_and_resumes_by_itself()
    {
        // One simulated base gives the odometry, and another, which stands in the same place, only the scans.
        Filter("mobile_base", $"laser.timeout:={Timeout}", "laser.pose:=[0.1, 0.0, 0.0]");
        string[] Muted(params string[] topics) =>
            [.. topics.SelectMany(topic => new[] { "-r", $"{topic}:=unused/{topic.TrimStart('/')}" })];
        Child.Node(_graph, "simulated_base", [.. Muted("scan", "/tf", "/tf_static"), "-r", "odom:=state"]);
        Child.Node(_graph, "reckless_driver", "-r", "cmd_vel_smoothed:=nominal_command");
        Torment(
            () => Child.Node(
                _graph,
                "simulated_base",
                [.. Muted("odom", "ground_truth", "/tf", "/tf_static"), "-r", "__node:=laser"]),
            "the laser",
            "scan");
    }

    private void Filter(string config, params string[] rules) => Child.Node(_graph, "safety_filter", [
        "--params-file", Repository.PathOf($"config/{config}.yaml"),
        .. new[] { $"dt:={Dt}", $"state.timeout:={Timeout}", $"nominal.timeout:={Timeout}" }.Concat(rules)
        .SelectMany(rule => new[] { "-p", rule }),
    ]);

    private void Torment(Func<Child> start, string name, string topic)
    {
        var watcher = new Watcher(_graph.CreateNode("watcher"));
        Child victim = start();
        List<double> delays = [];
        for (int round = 0; round < Soak.Times(1); round++)
        {
            watcher.AwaitService();
            delays.Add(watcher.SecondsToStop(topic, () => victim.Send(Signal.Freeze)));
            victim.Send(Signal.Continue);
            watcher.AwaitService();
            delays.Add(watcher.SecondsToStop(topic, () => victim.Send(Signal.Kill)));
            victim = start();
        }

        watcher.AwaitService();
        Soak.Report($"{name} frozen or killed {delays.Count} times: the stop came after at most {delays.Max():F3} s");
        Assert.All(delays, delay => Assert.InRange(delay, 0, Timeout + Dt));
    }
}
