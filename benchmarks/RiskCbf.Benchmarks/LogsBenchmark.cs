using System.Diagnostics;
using System.Runtime.InteropServices;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The table in docs/tuning.md: the built <c>risk-cbf</c> on a log, and on one ten times as long. It fails if that
/// takes more than twelve times the processor's time, or a quarter more memory.
/// </summary>
internal static class LogsBenchmark
{
    private const double MostTime = 12;
    private const double MostMemory = 1.25;

    private static readonly string Program = Repository.PathOf("out/bin/risk-cbf");
    private static readonly string Config = Repository.PathOf("config/pendulum_polytope.yaml");

    public static int Run(string[] args)
    {
        if (!int.TryParse(args.ElementAtOrDefault(0) ?? "100000", out int steps) || steps is < 3 or > 10_000_000
            || !File.Exists(Program))
        {
            Console.Error.WriteLine("Usage: scripts/bench logs [STEPS]");
            return InputException.ExitCode;
        }

        using var folder = new ScratchFolder(Directory.CreateTempSubdirectory("risk-cbf-").FullName);
        string small = Path.Combine(folder.Root, "short");
        string large = Path.Combine(folder.Root, "long");
        Record(small, steps);
        Record(large, 10 * steps);

        string[] report = ["--report", Path.Combine(folder.Root, "report.html")];
        string[] output = ["--force", "--output", Path.Combine(folder.Root, "out.mcap")];
        bool met = true;
        Console.WriteLine($"| Command | Log | {steps:N0} steps | {10 * steps:N0} steps | Time | Memory |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|");
        foreach (var (command, format, options) in new (string, string, string[])[]
        {
            ("calibrate", "csv", []),
            ("calibrate", "mcap", []),
            ("replay", "csv", report),
            ("replay", "mcap", [.. report, .. output]),
        })
        {
            Cost once = Measure([command, Config, $"{small}.{format}", .. options]);
            Cost tenfold = Measure([command, Config, $"{large}.{format}", .. options]);
            double time = tenfold.Seconds / once.Seconds;
            double memory = tenfold.Mebibytes / once.Mebibytes;
            met &= time <= MostTime && memory <= MostMemory;
            Console.WriteLine($"| `{command}` | {format} | {once} | {tenfold} | {time:F1} × | {memory:F2} × |");
        }

        return met ? 0 : 1;
    }

    /// <summary>The noisy pendulum without a filter, in both formats.</summary>
    private static void Record(string name, int steps)
    {
        using var bag = new BagWriter($"{name}.mcap");
        using var table = new StreamWriter($"{name}.csv");
        table.WriteLine("t,x0,x1,u_nom0,u0");
        var model = new PendulumModel(0.01);
        var random = new Random(1);
        var state = new State { Values = { 0.3, 0.2 } };
        var command = new Command { Values = { 0 } };
        for (int step = 1; step <= steps; step++)
        {
            long time = step * 10_000_000L;
            state.Header.Stamp.Nanoseconds = time;
            command.Header.Stamp.Nanoseconds = time;
            command.Values[0] = PendulumController.Law([1, 1], state.Values.Span);
            bag.Write("/state", time, state);
            bag.Write("/nominal_command", time, command);
            bag.Write("/command", time, command);
            double input = command.Values[0];
            table.WriteLine($"{time / 1e9},{state.Values[0]},{state.Values[1]},{input},{input}");
            model.Advance(state.Values.Span, command.Values.Span, state.Values.Span);
            state.Values[0] += 0.001 * StandardNoise.Draw("gaussian", random);
            state.Values[1] += 0.003 * StandardNoise.Draw("gaussian", random);
        }

        bag.Complete();
    }

    /// <summary>The processor's time, which other work on the machine hardly changes, and the peak of memory.</summary>
    private static Cost Measure(string[] arguments)
    {
        double before = SecondsOfChildren();
        var start = new ProcessStartInfo(Program, arguments);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        Task<string> messages = process.StandardError.ReadToEndAsync();
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        long peak = 0;
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It has just ended.
            }
        }

        return process.ExitCode == 0
            ? new Cost(SecondsOfChildren() - before, peak / 1048576.0)
            : throw new InvalidOperationException($"risk-cbf failed: {messages.Result}");
    }

    private static double SecondsOfChildren()
    {
        // struct rusage begins with the user's and the system's time, each as seconds and microseconds.
        const int Children = -1;
        var usage = new long[18];
        _ = GetUsage(Children, usage);
        return usage[0] + usage[2] + (usage[1] + usage[3]) / 1e6;
    }

    [DllImport("libc", EntryPoint = "getrusage")]
    private static extern int GetUsage(int who, [Out] long[] usage);

    private readonly record struct Cost(double Seconds, double Mebibytes)
    {
        public override string ToString() => $"{Seconds:F1} s, {Mebibytes:F0} MiB";
    }
}
