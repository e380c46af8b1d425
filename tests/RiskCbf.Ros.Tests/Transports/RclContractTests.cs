using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Tests.Messages;
using RiskCbf.Ros.Transports;
using RiskCbf.Ros.Transports.Rcl;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

/// <summary>Runs under the sourced ROS 2 and its <c>RMW_IMPLEMENTATION</c>, as in <c>colcon test</c>.</summary>
[Trait("Category", "rcl")]
public sealed class RclContractTests() : MiddlewareContract(SourcedGraph())
{
    [Fact]
    public void Every_type_has_type_support_and_the_definition_that_ROS_has()
    {
        // The package does not depend on Nav2.
        var types = CdrVector.Classes.Values
            .Select(CdrVector.RosTypeOf)
            .Where(type => !type.Name.StartsWith("nav2_msgs/", StringComparison.Ordinal));
        Assert.All(types, type => Assert.NotEqual(0, TypeSupport.OfMessage(type)));
    }

    [Fact]
    public void A_type_that_ROS_defines_differently_is_refused()
    {
        Assert.SkipWhen(Graph.Environment["ROS_DISTRO"] == "humble", "Humble has no type hashes.");
        var other = StringMessage.RosType with { Hash = Float64.RosType.Hash };
        Assert.Contains("other fields", Assert.Throws<TransportException>(() => TypeSupport.OfMessage(other)).Message);
    }

    private protected override string CallEcho(string service, string prefix, ulong depth)
    {
        string[] arguments =
        [
            "service", "call", $"{Graph.Namespace}/{service}", "rcl_interfaces/srv/ListParameters",
            $"{{prefixes: [{prefix}], depth: {depth}}}",
        ];
        var start = new ProcessStartInfo("ros2", arguments) { RedirectStandardOutput = true };
        foreach (var (name, value) in Graph.Environment)
        {
            start.Environment[name] = value;
        }

        using var client = Process.Start(start)!;
        if (!client.WaitForExit(Wait.Limit))
        {
            client.Kill();
        }

        return Regex.Match(client.StandardOutput.ReadToEnd(), @"names=\['(\w+)'\]").Groups[1].Value;
    }

    private static TestGraph SourcedGraph()
    {
        var graph = new TestGraph("rcl");
        foreach (var name in new[] { "AMENT_PREFIX_PATH", "ROS_DISTRO" })
        {
            graph.Environment[name] = Environment.GetEnvironmentVariable(name) ?? "";
        }

        Assert.SkipWhen(
            TransportChoice.FindShim(graph.Settings("probe")) is null
                && Environment.GetEnvironmentVariable("RISK_CBF_TRANSPORT") != "rcl",
            "No ROS 2 workspace with this package is sourced.");

        // rcl reads the process's own environment, which .NET never changes. This keeps it to loopback.
        foreach (var (name, value) in graph.Environment)
        {
            Assert.Equal(0, setenv(Encoding.UTF8.GetBytes($"{name}\0"), Encoding.UTF8.GetBytes($"{value}\0"), 1));
        }

        return graph;
    }

    [DllImport("libc")]
    private static extern int setenv(byte[] name, byte[] value, int overwrite);
}
