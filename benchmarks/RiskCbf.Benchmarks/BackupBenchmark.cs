using RiskCbf.Backup;

namespace RiskCbf.Benchmarks;

/// <summary>
/// A step with a backup policy, beside a bare rollout of the same horizon: the policy, its clipping and the model, by
/// the filter's own code, with no derivative, covariance or set. The steps are those that the filter had to correct
/// while a controller drove the plant at its limits.
/// </summary>
internal static class BackupBenchmark
{
    private const int Horizon = 100;
    private const double Dt = 0.05;
    private const double Inf = double.PositiveInfinity;

    public static void Run(Report report, bool quick)
    {
        Measure(report, "drone, 4 states", Drone, start: [0, 10, 0, 0], quick ? 0.3 : 2);
        Measure(report, "bicycle, 4 states", Bicycle, start: [0, 0, 0, 10], quick ? 0.3 : 2);
    }

    private static FilterOptions Drone(int steps) => new()
    {
        Model = ExpressionModel.NonAffineFromDerivative(
            ["x", "z", "vx", "vz"],
            ["tilt", "thrust"],
            ["vx", "vz", "thrust*tilt - 0.02*vx*abs(vx)", "thrust - 9.81 - 0.02*vz*abs(vz)"],
            Dt),
        Disturbance = Disturbance.FromStdDev([0.001, 0.001, 0.01, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.8,
        SafeSets = [new Box("fence", [-20, 0, -Inf, -Inf], [20, 20, Inf, Inf])],
        InputMin = [-0.4, 5],
        InputMax = [0.4, 15],
        Backup = new BackupPolicy(["-0.5*vx", "9.81 - 5*vz"], steps * Dt),
    };

    private static FilterOptions Bicycle(int steps) => new()
    {
        Model = ExpressionModel.NonAffineFromDerivative(
            ["x", "y", "yaw", "v"], ["steer", "a"], ["v*cos(yaw)", "v*sin(yaw)", "v*tan(steer)/2.7", "a"], Dt),
        Disturbance = Disturbance.FromStdDev([0.002, 0.002, 0.001, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.8,
        SafeSets = [new Box("lane", [-Inf, -1.5, -Inf, 0], [Inf, 1.5, Inf, 15])],
        InputMin = [-0.4, -5],
        InputMax = [0.4, 2],
        Backup = new BackupPolicy(["-2*yaw", "-5*(v - 1)"], steps * Dt),
    };

    private static void Measure(
        Report report, string name, Func<int, FilterOptions> plant, double[] start, double seconds)
    {
        var filter = new SafetyFilter(plant(Horizon));
        var longer = new SafetyFilter(plant(10 * Horizon));
        var path = new BackupPath(filter.Backup!.Problem);
        List<(double[] State, double[] Nominal)> corrected = CorrectedSteps(filter, start);
        var command = new double[2];

        var (step, rollout) = Timing.ByTurns(() => StepAll(filter), RollOutAll, seconds);
        report.Add("time_over_rollout", name, step / rollout,
            $"{Timing.Micro(step / corrected.Count)} against {Timing.Micro(rollout / corrected.Count)}, "
            + $"mean of {corrected.Count} corrected steps");

        var (longStep, shortStep) = Timing.ByTurns(() => StepAll(longer), () => StepAll(filter), seconds);
        report.Add("growth", $"{name}, horizon of {Horizon} to {10 * Horizon} steps", longStep / shortStep);

        long before = GC.GetAllocatedBytesForCurrentThread();
        StepAll(filter);
        long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
        report.Add("bytes_per_step", $"{name}, with a backup", (double)bytes / corrected.Count);

        void StepAll(SafetyFilter timed)
        {
            foreach (var (state, nominal) in corrected)
            {
                timed.Step(state, nominal, command);
            }
        }

        void RollOutAll()
        {
            foreach (var (state, nominal) in corrected)
            {
                path.RollOut(state, time: 0, nominal);
            }
        }
    }

    /// <summary>Every tenth corrected step of a run in which each input jumps between its limits.</summary>
    private static List<(double[] State, double[] Nominal)> CorrectedSteps(SafetyFilter filter, double[] state)
    {
        FilterOptions options = filter.Options;
        var random = new Random(1);
        List<(double[], double[])> corrected = [];
        double[] nominal = [];
        var command = new double[2];
        for (int k = 0; k < 2000; k++)
        {
            if (k % 100 == 0)
            {
                nominal = [.. options.InputMin!.Zip(options.InputMax!, (min, max) => random.Next(2) == 0 ? min : max)];
            }

            FilterResult result = filter.Step(state, nominal, command);
            BenchmarkException.ThrowUnless(
                result.Status <= StepStatus.Corrected && result.MinH >= 0, "the backup did not keep the plant safe");
            if (result.Status == StepStatus.Corrected && k % 10 == 0)
            {
                corrected.Add(([.. state], nominal));
            }

            options.Model.Advance(state, command, state);
        }

        BenchmarkException.ThrowUnless(corrected.Count >= 20, "hardly a step was corrected");
        return corrected;
    }
}
