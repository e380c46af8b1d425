using System.Diagnostics;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary><c>risk-cbf simulate</c> from start to exit, on one core and on two. Both must print the same.</summary>
internal static class MonteCarloBenchmark
{
    public static void Run(Report report, bool quick)
    {
        int runs = quick ? 3000 : 20_000;
        var (one, output) = Simulate(runs, threads: 1);
        var (two, again) = Simulate(runs, threads: 2);
        BenchmarkException.ThrowUnless(output == again, "the result of simulate depends on the number of threads");
        report.Add("monte_carlo_one_core_s", $"{runs} runs", one);
        report.Add("monte_carlo_two_cores_s", $"{runs} runs", two, $"{Report.Round(one / two)} times as fast");
    }

    private static (double Seconds, string Output) Simulate(int runs, int threads)
    {
        string config = Repository.PathOf("config/pendulum_polytope.yaml");
        string[] arguments = ["simulate", config, "--runs", $"{runs}", "--threads", $"{threads}", "--json"];
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(Graph.Shipped("risk-cbf"), arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        BenchmarkException.ThrowUnless(process.ExitCode == 0, "risk-cbf simulate failed");
        return (Timing.SecondsSince(start), output);
    }
}
