using System.Collections.Concurrent;
using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Client;

namespace RiskCbf.Testing;

/// <summary>Nodes in this process that keep to loopback, and to a domain and a namespace of their own.</summary>
/// <param name="transport"><c>memory</c>, <c>dds</c> or <c>rcl</c>.</param>
internal sealed class TestGraph(string transport) : IDisposable
{
    // Clear of the low ids that people pick, and of the ports that Linux hands out. Processes that run at the same
    // time have close ids, so they get different domains.
    private static readonly string Domain = $"{50 + (System.Environment.ProcessId % 50)}";

    private readonly MemoryBus _bus = new();
    private readonly ConcurrentStack<IDisposable> _owned = [];

    public string Namespace { get; } = $"/test_{Guid.NewGuid():N}";

    /// <summary>All that the nodes see of the environment. A child process needs these set to join the graph.</summary>
    public Dictionary<string, string> Environment { get; } = new()
    {
        ["RISK_CBF_TRANSPORT"] = transport,
        ["ROS_DOMAIN_ID"] = Domain,
        ["ROS_LOCALHOST_ONLY"] = "1",
        ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST",
        ["ROS_STATIC_PEERS"] = "",
        ["CYCLONEDDS_URI"] = "",
    };

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>What the nodes have printed.</summary>
    public CapturedConsole Console { get; } = new();

    public NodeOptions Options
    {
        get
        {
            NodeOptions options = new() { Environment = Environment.GetValueOrDefault, Time = Time, Console = Console };
            return transport == "memory" ? options with { OpenTransport = _bus.Open } : options;
        }
    }

    /// <summary>A command line that puts a node in this graph's namespace.</summary>
    public string[] CommandLine(params string[] rosArguments) =>
        ["--ros-args", "-r", $"__ns:={Namespace}", .. rosArguments];

    /// <summary>A node that the graph disposes of.</summary>
    public Node CreateNode(string name, params string[] rosArguments) =>
        Own(new Node(RosArguments.Parse(CommandLine(rosArguments), name), Options));

    public T Own<T>(T disposable)
        where T : IDisposable
    {
        _owned.Push(disposable);
        return disposable;
    }

    public void Dispose()
    {
        while (_owned.TryPop(out var disposable))
        {
            disposable.Dispose();
        }

        Console.Dispose();
    }
}
