using System.Diagnostics;
using System.Runtime.InteropServices;
using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Demo;

/// <summary>A demo that cannot go on.</summary>
internal sealed class DemoEndedException(string message, int exitCode) : Exception(message)
{
    public int ExitCode => exitCode;
}

/// <summary>
/// The demo's processes, and a node that listens to them. They keep to loopback, to a domain that nobody picks by
/// hand and to a namespace of their own, so they cannot reach a real robot.
/// </summary>
internal sealed class DemoGraph : IDisposable
{
    public static readonly Qos KeepEverything = Qos.Reliable(10_000);

    private const int SigTerm = 15;
    private const int Interrupted = 130;
    private const string Setpriv = "/usr/bin/setpriv";
    private const string RunIfParentIs = """[ "$PPID" = "$0" ] && exec "$@" """;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly string _space = $"/risk_cbf_demo_{Environment.ProcessId}";
    private readonly List<(string Name, Process Process)> _children = [];
    private readonly StopSignals _signals = new();
    private readonly Terminal _terminal;

    private readonly Dictionary<string, string> _environment = new()
    {
        ["RISK_CBF_TRANSPORT"] = "dds",
        ["ROS_DOMAIN_ID"] = $"{215 + (Environment.ProcessId % 16)}",
        ["ROS_LOCALHOST_ONLY"] = "1",
        ["ROS_SECURITY_ENABLE"] = "",
        ["CYCLONEDDS_URI"] = "",
    };

    public DemoGraph(Terminal terminal)
    {
        _terminal = terminal;
        Recorder = new Node(
            RosArguments.Parse(["--ros-args", "-r", $"__ns:={_space}"], "recorder"),
            new NodeOptions { Environment = _environment.GetValueOrDefault });
    }

    public Node Recorder { get; }

    /// <summary>Starts one of the nodes that lie beside this program.</summary>
    /// <param name="name">The node.</param>
    /// <param name="group">A namespace within the demo's, such as <c>/unfiltered</c>, or empty.</param>
    /// <param name="parameters">The node's parameters.</param>
    /// <param name="remaps">Rules such as <c>from:=to</c>.</param>
    public void Start(
        string name, string group, IEnumerable<(string Name, object Value)> parameters, params string[] remaps)
    {
        List<string> command = [];
        if (File.Exists(Setpriv))
        {
            // With this, a node ends even if the demo is killed outright. No signal comes for a demo that died before
            // it was asked for, so the shell then checks that the demo is still its parent.
            command.AddRange([Setpriv, "--pdeathsig", "KILL"]);
            command.AddRange(["/bin/sh", "-c", RunIfParentIs, $"{Environment.ProcessId}"]);
        }

        command.Add(Path.Combine(AppContext.BaseDirectory, name));
        command.AddRange(["--ros-args", "--log-level", "error", "-r", $"__ns:={_space}{group}"]);
        foreach (string rule in remaps)
        {
            command.AddRange(["-r", rule]);
        }

        foreach (var (parameter, value) in parameters)
        {
            command.AddRange(["-p", $"{parameter}:={ParameterFileWriter.Format(value)}"]);
        }

        var start = new ProcessStartInfo(command[0], command[1..]);
        foreach (var (variable, value) in _environment)
        {
            start.Environment[variable] = value;
        }

        _children.Add((name, Process.Start(start)!));
    }

    /// <summary>Records what comes within a timeout, for a demo that keeps its own time.</summary>
    /// <param name="timeout">The longest wait.</param>
    /// <param name="waited">For how long the demo has been waiting for an answer.</param>
    /// <exception cref="DemoEndedException">A signal came, a node failed, or nothing happens.</exception>
    public void Spin(TimeSpan timeout, TimeSpan waited)
    {
        Recorder.SpinOnce(timeout);
        ThrowIfEnded();
        if (waited > Patience)
        {
            throw new DemoEndedException($"The nodes have exchanged nothing for {Patience.TotalSeconds} s.", 1);
        }
    }

    /// <summary>Records until the condition holds.</summary>
    /// <exception cref="DemoEndedException">A signal came, a node failed, or nothing happens.</exception>
    public void RecordUntil(string job, Func<bool> condition) => RecordUntilDone(job, () => condition() ? 1 : 0);

    /// <summary>Records until <paramref name="progress"/> reaches 1.</summary>
    /// <exception cref="DemoEndedException">A signal came, a node failed, or nothing happens.</exception>
    public void RecordUntilDone(string job, Func<double> progress)
    {
        var stalled = Stopwatch.StartNew();
        for (double share = 0; share < 1;)
        {
            Spin(TimeSpan.FromMilliseconds(50), stalled.Elapsed);
            if (progress() > share)
            {
                stalled.Restart();
                share = progress();
                _terminal.Progress(job, share);
            }
        }

        _terminal.EndProgress();
    }

    public void Dispose()
    {
        foreach (var (_, process) in _children.Where(child => !child.Process.HasExited))
        {
            _ = Kill(process.Id, SigTerm);
        }

        foreach (var (_, process) in _children)
        {
            if (!process.WaitForExit(TimeSpan.FromSeconds(5)))
            {
                process.Kill();
            }

            process.Dispose();
        }

        Recorder.Dispose();
        _signals.Dispose();
    }

    private void ThrowIfEnded()
    {
        if (_signals.Token.IsCancellationRequested)
        {
            throw new DemoEndedException("The demo was interrupted, and wrote nothing.", Interrupted);
        }

        foreach (var (name, process) in _children)
        {
            if (process.HasExited && process.ExitCode != 0)
            {
                bool refusedInput = process.ExitCode == InputException.ExitCode;
                throw new DemoEndedException($"The node {name} failed.", refusedInput ? InputException.ExitCode : 1);
            }
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);
}
