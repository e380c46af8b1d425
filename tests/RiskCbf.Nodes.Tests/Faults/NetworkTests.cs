using System.Runtime.InteropServices;
using RiskCbf.Nodes.Tests.Processes;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>Two hosts, which are network namespaces that are joined to each other and to nothing else.</summary>
[Collection("processes")]
public sealed class NetworkTests : IDisposable
{
    // A domain of its own, since nodes in one process share the sockets of their domain.
    private readonly TestGraph _graph = new("dds")
    {
        Environment =
        {
            ["ROS_DOMAIN_ID"] = "49",
            ["ROS_LOCALHOST_ONLY"] = "",
            ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET",
        },
    };

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void The_loop_runs_under_packet_loss_stops_in_a_partition_and_resumes_after_it()
    {
        Assert.SkipUnless(
            Shell("unshare --net nft add table inet probe && command -v ip nsenter").WaitForExit() == 0,
            "Network namespaces need root, iproute2 and nftables.");
        Child robot = Host(), filter = Host();
        Run(robot, $"ip link add wire type veth peer name wire netns {filter.Id}");
        foreach (var (host, address) in new[] { (robot, "192.0.2.1"), (filter, "192.0.2.2") })
        {
            Run(host, $"ip link set lo up && ip address add {address}/24 dev wire && ip link set wire up");
            Run(host, "nft 'add table inet net; add chain inet net in { type filter hook input priority 0; }'");
        }

        Lose(20, robot, filter);
        Wait.Until(() => new[] { robot, filter }.All(
            host => Shell($"{Enter(host)} ip link show wire | grep 'state UP'").WaitForExit() == 0));
        Start(filter, "safety_filter", "--params-file", Repository.PathOf("config/pendulum_polytope.yaml"),
            "-p", "dt:=0.1", "-p", "state.timeout:=0.5", "-p", "nominal.timeout:=0.5");
        Start(robot, "nominal_controller");
        Start(robot, "pendulum");
        var watcher = new Watcher(NodeOn(filter));
        watcher.AwaitService(Soak.Times(200));

        double delay = watcher.SecondsToStop("state", () => Lose(100, robot, filter));
        Assert.InRange(delay, 0, 0.5 + 0.1);
        Lose(20, robot, filter);
        watcher.AwaitService(Soak.Times(200));
        Soak.Report($"20 % loss: service went on; partition: the stop came after {delay:F3} s, and service resumed");
    }

    [DllImport("libc", EntryPoint = "setns")]
    private static extern int SetNamespace(SafeHandle file, int kind);

    private static string Enter(Child host) => $"nsenter --target {host.Id} --net";

    private Child Shell(string command) => new(_graph, "/bin/sh", "-c", $"PATH=$PATH:/usr/sbin; {command}");

    private Child Host()
    {
        Child host = Shell("exec unshare --net sh -c 'echo ready; exec sleep 3600'");
        Wait.Until(() => host.Output.Contains("ready"));
        return host;
    }

    private void Run(Child host, string command)
    {
        Child shell = Shell($"{Enter(host)} sh -c \"{command}\"");
        Assert.True(shell.WaitForExit() == 0, $"{command}: {shell.Output}");
    }

    private void Lose(int percent, params Child[] hosts) => Array.ForEach(hosts, host => Run(
        host,
        "nft 'flush chain inet net in; add rule inet net in iifname wire numgen random mod 100 <= "
        + $"{percent - 1} drop'"));

    private void Start(Child host, string name, params string[] arguments) =>
        _ = new Child(
            _graph,
            "/usr/bin/nsenter",
            ["--target", $"{host.Id}", "--net", Child.Built(name), .. _graph.CommandLine(arguments)]);

    /// <summary>A node's sockets and threads belong to the namespace of the thread that made it.</summary>
    private Node NodeOn(Child host) => Task.Factory.StartNew(
        () =>
        {
            using var file = File.OpenHandle($"/proc/{host.Id}/ns/net");
            Assert.Equal(0, SetNamespace(file, 0));
            return _graph.CreateNode("watcher");
        },
        TaskCreationOptions.LongRunning).Result;
}
