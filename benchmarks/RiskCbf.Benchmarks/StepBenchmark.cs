using System.Diagnostics;

namespace RiskCbf.Benchmarks;

/// <summary>Whole steps of the library: the usual one, the slowest, and how they grow with the beams.</summary>
internal static class StepBenchmark
{
    public static void Run(Report report, bool quick)
    {
        foreach (Workload workload in Workload.All())
        {
            Measure(report, workload, (quick ? 100_000 : 1_000_000) / (workload is ScanWorkload ? 10 : 1));
        }

        Growth(report, 108, quick ? 200 : 2000);
        Growth(report, 800, quick ? 50 : 500);
    }

    private static void Measure(Report report, Workload workload, int steps)
    {
        List<double> times = new(steps);
        List<double> corrected = new(steps);
        double hardest = 0;
        for (int k = 0; k < steps; k++)
        {
            workload.Draw();
            double time = Time(workload, out StepStatus status);
            times.Add(time);
            if (status == StepStatus.Corrected)
            {
                corrected.Add(time);
            }

            if (time > hardest)
            {
                hardest = Math.Max(hardest, Uninterrupted(workload));
            }
        }

        BenchmarkException.ThrowUnless(corrected.Count > steps / 10, $"{workload.Name}: hardly a step was corrected");
        report.Add("step_us", workload.Name, 1e6 * Timing.Quantile(corrected, 0.5),
            $"median of the {100L * corrected.Count / steps} % that were corrected");
        report.Add("slowest_step_us", workload.Name, 1e6 * times.Max(),
            $"of {steps}; 99.9 % within {Timing.Micro(Timing.Quantile(times, 0.999))}; "
            + $"slowest when repeated {Timing.Micro(hardest)}");
    }

    /// <summary>Both workloads draw the same moments.</summary>
    private static void Growth(Report report, int beams, int steps)
    {
        ScanWorkload few = new(beams);
        ScanWorkload many = new(10 * beams);
        List<double> ratios = [];
        for (int k = 0; k < steps; k++)
        {
            few.Draw();
            many.Draw();
            ratios.Add(Uninterrupted(many) / Uninterrupted(few));
        }

        report.Add("growth", $"step, {beams} to {many.Name}", Timing.Quantile(ratios, 0.5));
    }

    private static double Uninterrupted(Workload workload) => Timing.Uninterrupted(() => Time(workload, out _));

    private static double Time(Workload workload, out StepStatus status)
    {
        long start = Stopwatch.GetTimestamp();
        status = workload.Step();
        double seconds = Timing.SecondsSince(start);
        BenchmarkException.ThrowUnless(status != StepStatus.Fallback, "a step fell back");
        return seconds;
    }
}
