using RiskCbf.Ros;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Speed;

/// <summary>The figures of docs/performance.md. A wrong answer fails the run; a missed target is only marked.</summary>
internal static class SpeedBenchmark
{
    private static readonly OrderedDictionary<string, Action<Report, bool>> Parts = new()
    {
        ["solver"] = SolverBenchmark.Run,
        ["sdp"] = SdpBenchmark.Run,
        ["hop"] = HopBenchmark.Run,
        ["nodes"] = NodeBenchmark.Run,
        ["steps"] = StepBenchmark.Run,
        ["monte-carlo"] = MonteCarloBenchmark.Run,
    };

    public static int Run(string[] args)
    {
        string[] named = [.. args.Except(["--quick", "--json"])];
        if (!named.All(Parts.ContainsKey))
        {
            Console.Error.WriteLine($"Usage: scripts/bench [--quick] [--json] [{string.Join(" | ", Parts.Keys)}]...");
            return InputException.ExitCode;
        }

        var report = new Report();
        foreach (string part in named.Length > 0 ? named : [.. Parts.Keys])
        {
            Console.Error.WriteLine($"Measuring: {part}");
            try
            {
                Parts[part](report, args.Contains("--quick"));
            }
            catch (Exception error) when (error is BenchmarkException or TransportException)
            {
                Console.Error.WriteLine($"bench: {part}: {error.Message}");
                return 1;
            }
        }

        if (args.Contains("--json"))
        {
            report.WriteJson(Console.OpenStandardOutput());
        }
        else
        {
            report.WriteTable(Console.Out);
        }

        return 0;
    }
}
