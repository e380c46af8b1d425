using System.Diagnostics;
using System.Runtime.InteropServices;
using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;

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
    private const int SigTerm = 15;
    private const string Setpriv = "/usr/bin/setpriv";
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly string space = $"/risk_cbf_demo_{Environment.ProcessId}";
    private readonly List<(string Name, Process Process)> children = [];
    private readonly StopSignals signals = new();
    private readonly Terminal terminal;

    private readonly Dictionary<string, string> environment = new()
    {
        ["RISK_CBF_TRANSPORT"] = "dds",
        ["ROS_DOMAIN_ID"] = $"{215 + (Environment.ProcessId % 16)}",
        ["ROS_LOCALHOST_ONLY"] = "1",
        ["ROS_SECURITY_ENABLE"] = "",
        ["CYCLONEDDS_URI"] = "",
    };

    public DemoGraph(Terminal terminal)
    {
        this.terminal = terminal;
        Recorder = new Node(
            RosArguments.Parse(["--ros-args", "-r", $"__ns:={space}"], "recorder"),
            new NodeOptions { Environment = environment.GetValueOrDefault });
    }

    public Node Recorder { get; }

    /// <summary>Starts one of the nodes that lie beside this program.</summary>
    /// <param name="name">The node.</param>
    /// <param name="group">A namespace within the demo's, such as <c>/unfiltered</c>, or empty.</param>
    /// <param name="parameters">The node's parameters.</param>
    /// <param name="remaps">Rules such as <c>from:=to</c>.</param>
    public void Start(string name, string group, IEnumerable<(string Name, object Value)> parameters, params string[] remaps)
    {
        string program = Path.Combine(AppContext.BaseDirectory, name);
        string[] command =
        [
            // With this, a node ends even if the demo is killed outright.
            .. File.Exists(Setpriv) ? [Setpriv, "--pdeathsig", "TERM"] : Array.Empty<string>(),
            program, "--ros-args", "--log-level", "error", "-r", $"__ns:={space}{group}",
            .. remaps.SelectMany(rule => new[] { "-r", rule }),
            .. parameters.SelectMany(each => new[] { "-p", $"{each.Name}:={Ros.Parameters.ParameterFileWriter.Format(each.Value)}" }),
        ];
        var start = new ProcessStartInfo(command[0], command[1..]);
        foreach (var (variable, value) in environment)
        {
            start.Environment[variable] = value;
        }

        children.Add((name, Process.Start(start)!));
    }

    /// <summary>Records until <paramref name="progress"/> reaches 1.</summary>
    /// <exception cref="DemoEndedException">A signal came, a node failed, or nothing happens.</exception>
    public void RecordUntilDone(string job, Func<double> progress)
    {
        var stalled = Stopwatch.StartNew();
        for (double share = 0; share < 1;)
        {
            Recorder.SpinOnce(TimeSpan.FromMilliseconds(50));
            if (signals.Token.IsCancellationRequested)
            {
                throw new DemoEndedException("The demo was interrupted, and wrote nothing.", 130);
            }

            if (children.Find(child => child.Process.HasExited && child.Process.ExitCode != 0) is ({ } name, { } failed))
            {
                throw new DemoEndedException($"The node {name} failed.", failed.ExitCode == InputException.ExitCode ? 2 : 1);
            }

            if (progress() > share)
            {
                stalled.Restart();
                terminal.Progress(job, share = progress());
            }
            else if (stalled.Elapsed > Patience)
            {
                throw new DemoEndedException($"The nodes have exchanged nothing for {Patience.TotalSeconds} s.", 1);
            }
        }

        terminal.EndProgress();
    }

    public void Dispose()
    {
        foreach (var (_, process) in children.Where(child => !child.Process.HasExited))
        {
            _ = Kill(process.Id, SigTerm);
        }

        foreach (var (_, process) in children)
        {
            if (!process.WaitForExit(TimeSpan.FromSeconds(5)))
            {
                process.Kill();
            }

            process.Dispose();
        }

        Recorder.Dispose();
        signals.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);
}
