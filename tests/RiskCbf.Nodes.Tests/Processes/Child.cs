using System.Diagnostics;
using System.Runtime.InteropServices;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Processes;

internal enum Signal
{
    Interrupt = 2,
    Kill = 9,
    Terminate = 15,
    Continue = 18,
    Freeze = 19,
}

/// <summary>A real process in a test's graph. It is killed when the graph is disposed of.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;

    public Child(TestGraph graph, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in graph.Environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Output.WriteLine(line.Data);
        _process.ErrorDataReceived += (_, line) => Output.WriteLine(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        graph.Own(this);
    }

    /// <summary>Both of its streams.</summary>
    public CapturedConsole Output { get; } = new();

    public int Id => _process.Id;

    public double ResidentMegabytes => double.Parse(
        File.ReadLines($"/proc/{Id}/status").Single(line => line.StartsWith("VmRSS:", StringComparison.Ordinal))[6..^2])
            / 1024;

    /// <summary>The path of a program that scripts/test builds. Without it, the test is skipped.</summary>
    public static string Built(string name)
    {
        string path = Repository.PathOf(name == "fastdds_peer" ? $"out/peer/{name}" : $"out/bin/{name}");
        Assert.SkipUnless(File.Exists(path), $"{path} has not been built.");
        return path;
    }

    public static Child Node(TestGraph graph, string name, params string[] rosArguments) =>
        new(graph, Built(name), graph.CommandLine(rosArguments));

    public static void Send(int process, Signal signal) => Assert.Equal(0, Kill(process, (int)signal));

    public void Send(Signal signal) => Send(Id, signal);

    /// <summary>As an impatient user does, or a terminal together with ros2 launch.</summary>
    public void SendUntilExit(Signal signal) =>
        Assert.True(SpinWait.SpinUntil(() => _process.HasExited || Kill(_process.Id, (int)signal) != 0, Wait.Limit));

    public int WaitForExit()
    {
        Assert.True(_process.WaitForExit(Wait.Limit), $"It did not end: {Output}");
        Assert.True(WaitForEndOfOutput(), $"A process that it started lives on: {Output}");
        return _process.ExitCode;
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        WaitForEndOfOutput();
        _process.Dispose();
        Output.Dispose();
    }

    /// <summary>Its output stays open for as long as any process that has inherited it.</summary>
    private bool WaitForEndOfOutput() => _process.WaitForExitAsync().Wait(Wait.Limit);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);
}
