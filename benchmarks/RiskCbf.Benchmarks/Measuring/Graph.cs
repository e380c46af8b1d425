using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Transports;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks.Measuring;

/// <summary>
/// Processes under measurement and the node that drives them. They keep to loopback, to a domain that nobody picks by
/// hand and to a namespace of their own, so they cannot reach a real robot.
/// </summary>
internal sealed class Graph : IDisposable
{
    private const string Setpriv = "/usr/bin/setpriv";
    private const int SigTerm = 15;
    private const double Patience = 30;

    private readonly List<Process> _children = [];

    /// <param name="transport"><c>dds</c> or <c>rcl</c>.</param>
    public Graph(string transport)
    {
        Dictionary<string, string?> environment = new()
        {
            ["RISK_CBF_TRANSPORT"] = transport,
            ["ROS_DOMAIN_ID"] = Domain,
            ["ROS_LOCALHOST_ONLY"] = "1",
            ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST",
            ["ROS_STATIC_PEERS"] = null,
            ["ROS_DISCOVERY_SERVER"] = null,
            ["ROS_SECURITY_ENABLE"] = null,
            ["CYCLONEDDS_URI"] = null,
            ["FASTRTPS_DEFAULT_PROFILES_FILE"] = null,
            ["FASTDDS_DEFAULT_PROFILES_FILE"] = null,
            ["SKIP_DEFAULT_XML_FILE"] = "1",
        };

        // Children inherit .NET's copy of the environment, and rcl reads the C library's.
        foreach (var (name, value) in environment)
        {
            Environment.SetEnvironmentVariable(name, value);
            _ = value is null ? UnsetEnv(CString(name)) : SetEnv(CString(name), CString(value), overwrite: 1);
        }

        Driver = new Node(RosArguments.Parse(["--ros-args", "-r", $"__ns:={Space}"], "driver"));
    }

    public static string Domain { get; } = $"{215 + Environment.ProcessId % 16}";

    public static string Space { get; } = $"/risk_cbf_bench_{Environment.ProcessId}";

    /// <summary>Why the rcl transport cannot be measured here, or null.</summary>
    public static string? WhyNoRcl
    {
        get
        {
            if (TransportChoice.FindShim(Settings(RosArguments.Parse([], "driver"))) is null)
            {
                return "no ROS 2 workspace with this package is sourced";
            }

            string? middleware = Environment.GetEnvironmentVariable("RMW_IMPLEMENTATION");
            bool keepsToLoopback = middleware is null or "" or "rmw_fastrtps_cpp" or "rmw_cyclonedds_cpp";
            return keepsToLoopback ? null : "only Fast DDS and Cyclone are known to keep to loopback";
        }
    }

    public Node Driver { get; }

    /// <summary>What the dds transport tells Cyclone, for a peer that is to be set up alike.</summary>
    public string CycloneConfiguration => DdsConfiguration.For(Settings(Driver.Arguments));

    /// <summary>A program as <c>scripts/build</c> left it.</summary>
    public static string Shipped(string name) => Repository.PathOf($"out/bin/{name}");

    /// <summary>The arguments of a quiet node, in a namespace within the graph's such as <c>/relay</c>.</summary>
    public static string[] RosArgs(string group, params string[] more) =>
        ["--ros-args", "--log-level", "error", "-r", $"__ns:={Space}{group}", .. more];

    public Process Start(string[] command, string? cycloneConfiguration = null)
    {
        // With this, a child ends even if the benchmark is killed outright.
        command = File.Exists(Setpriv) ? [Setpriv, "--pdeathsig", "KILL", .. command] : command;
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.Environment["CYCLONEDDS_URI"] = cycloneConfiguration;
        _children.Add(Process.Start(start)!);
        return _children[^1];
    }

    /// <summary>Handles messages until the condition holds. Returns false if the time ran out first.</summary>
    public bool SpinUntil(Func<bool> done, double seconds)
    {
        long start = Stopwatch.GetTimestamp();
        while (!done())
        {
            double left = seconds - Timing.SecondsSince(start);
            if (left <= 0)
            {
                return false;
            }

            Driver.SpinOnce(TimeSpan.FromSeconds(left) + TimeSpan.FromTicks(1));
        }

        return true;
    }

    /// <summary>Sends every so many seconds until the condition holds, as is needed while discovery goes on.</summary>
    public void SendUntil(Action send, Func<bool> done, double period)
    {
        long start = Stopwatch.GetTimestamp();
        for (send(); !SpinUntil(done, period); send())
        {
            BenchmarkException.ThrowUnless(!_children.Exists(child => child.HasExited), "a node has ended");
            BenchmarkException.ThrowUnless(Timing.SecondsSince(start) < Patience, "a node does not answer");
        }
    }

    public void Dispose()
    {
        foreach (Process child in _children.Where(child => !child.HasExited))
        {
            _ = Kill(child.Id, SigTerm);
        }

        foreach (Process child in _children)
        {
            if (!child.WaitForExit(TimeSpan.FromSeconds(5)))
            {
                child.Kill();
            }

            child.Dispose();
        }

        Driver.Dispose();
    }

    private static TransportSettings Settings(RosArguments arguments) =>
        new(arguments, Environment.GetEnvironmentVariable, NullLogger.Instance);

    private static byte[] CString(string text) => Encoding.UTF8.GetBytes(text + '\0');

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetEnv(byte[] name, byte[] value, int overwrite);

    [DllImport("libc", EntryPoint = "unsetenv")]
    private static extern int UnsetEnv(byte[] name);
}
