using System.Diagnostics;
using System.Runtime.InteropServices;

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
    private readonly Process process;

    public Child(TestGraph graph, string program, params string[] arguments)
    {
        Assert.SkipUnless(File.Exists(program), $"{program} has not been built; scripts/test builds it.");
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in graph.Environment)
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Output.WriteLine(line.Data);
        process.ErrorDataReceived += (_, line) => Output.WriteLine(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        graph.Own(this);
    }

    /// <summary>Both of its streams.</summary>
    public CapturedConsole Output { get; } = new();

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>The path of a program as scripts/build leaves it.</summary>
    public static string Built(string name) => Repository.PathOf($"out/bin/{name}");

    public static Child Node(TestGraph graph, string name, params string[] rosArguments) =>
        new(graph, Built(name), graph.CommandLine(rosArguments));

    public void Send(Signal signal) => Assert.Equal(0, Kill(process.Id, (int)signal));

    public int WaitForExit()
    {
        Assert.True(process.WaitForExit(Wait.Limit), $"It did not end: {Output}");
        process.WaitForExit();
        return process.ExitCode;
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        Output.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);
}
