using System.Diagnostics;
using RiskCbf.Numerics;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// A whole step with the exact ellipsoid active, beside one of the paper's semidefinite programs in CVXOPT. The program
/// is the one for our command, so its value also checks that the command lies on the edge of the condition.
/// </summary>
internal static class SdpBenchmark
{
    // Debian's own, which is the one that sees python3-cvxopt.
    private const string Python = "/usr/bin/python3";

    // CVXOPT's default accuracy is 1e-7, and the risk that is being checked is about 1e-2.
    private const double Tolerance = 1e-6;
    private const int Batch = 100;

    public static void Run(Report report, bool quick)
    {
        var workload = new PendulumWorkload();
        if (!HasCvxopt())
        {
            report.Add("time_over_sdp", workload.Name, null, "python3-cvxopt is not installed");
            return;
        }

        string script = Repository.PathOf("benchmarks/peers/cvar_sdp.py");
        using Process peer = Process.Start(new ProcessStartInfo(Python, [script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["OMP_NUM_THREADS"] = "1", ["OPENBLAS_NUM_THREADS"] = "1" },
        })!;
        using StreamWriter questions = peer.StandardInput;
        using var oneCore = new OneCore(peer);
        List<double> ours = [];
        List<double> theirs = [];
        for (int turn = 0; turn < (quick ? 100 : 1000); turn++)
        {
            ours.Add(TimeBatch(workload));
            theirs.Add(CheckWithCvxopt(workload, questions, peer.StandardOutput));
        }

        double our = Timing.Quantile(ours, 0.5);
        double their = Timing.Quantile(theirs, 0.5);
        report.Add("time_over_sdp", workload.Name, our / their, $"{Timing.Micro(our)} against {Timing.Micro(their)}");
    }

    private static bool HasCvxopt()
    {
        using Process? probe = File.Exists(Python)
            ? Process.Start(new ProcessStartInfo(Python, ["-c", "import cvxopt"]) { RedirectStandardError = true })
            : null;
        probe?.WaitForExit();
        return probe?.ExitCode == 0;
    }

    /// <summary>The mean time of different steps that are corrected, each taken once. It ends on such a step.</summary>
    private static double TimeBatch(PendulumWorkload workload)
    {
        double total = 0;
        for (int corrected = 0, drawn = 0; corrected < Batch; drawn++)
        {
            BenchmarkException.ThrowUnless(drawn < 100 * Batch, "the ellipsoid is hardly ever active");
            workload.Draw();
            long start = Stopwatch.GetTimestamp();
            if (workload.Step() == StepStatus.Corrected)
            {
                total += Timing.SecondsSince(start);
                corrected++;
            }
        }

        return total / Batch;
    }

    /// <summary>Has CVXOPT check the last step, and returns its time.</summary>
    private static double CheckWithCvxopt(PendulumWorkload workload, StreamWriter questions, StreamReader answers)
    {
        FilterOptions options = workload.Setup.Options;
        double[] e = PendulumWorkload.Matrix;
        var z = new double[2];
        var q = new double[2];
        options.Model.Advance(workload.State, workload.Command, z);
        Dense.Multiply(e, z, q);
        double[] question = [options.Risk.Epsilon, .. options.Disturbance.Covariance, .. e, .. q];
        questions.WriteLine(string.Join(' ', question));
        string line = answers.ReadLine() ?? throw new BenchmarkException("cvar_sdp.py failed");
        double[] answer =
            Array.ConvertAll(line.Split(' '), word => double.TryParse(word, out double value) ? value : double.NaN);

        // R[−h(z + w)] + αh(x), where h(x) = 1 − x'Ex.
        double excess = answer[0] + Dense.Dot(z, q) - 1 + options.Alpha * (1 - Dense.QuadraticForm(e, workload.State));
        BenchmarkException.ThrowUnless(Math.Abs(excess) <= Tolerance, $"CVXOPT puts our command {excess} off the edge");
        return answer[1];
    }

    /// <summary>Keeps both rivals on one core, since cores differ in speed from moment to moment.</summary>
    private sealed class OneCore : IDisposable
    {
        private readonly Process _self = Process.GetCurrentProcess();
        private readonly nint _cores;

        public OneCore(Process peer)
        {
            if (OperatingSystem.IsLinux())
            {
                _cores = _self.ProcessorAffinity;
                _self.ProcessorAffinity = peer.ProcessorAffinity = _cores & -_cores;
            }
        }

        public void Dispose()
        {
            if (OperatingSystem.IsLinux())
            {
                _self.ProcessorAffinity = _cores;
            }

            _self.Dispose();
        }
    }
}
