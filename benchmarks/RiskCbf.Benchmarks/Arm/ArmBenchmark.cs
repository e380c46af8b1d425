using System.Diagnostics;
using RiskCbf.Arm.Conditions;
using RiskCbf.Simulation.Arm;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Benchmarks.Arm;

/// <summary>An arm's whole step against one distance query of FCL, which also checks the filter's distances.</summary>
internal static class ArmBenchmark
{
    // Each move is made by this many copies of the arm. A step's time is the least, which no interruption is in.
    private const int Repeats = 3;
    private const int StepsPerQuery = 10;
    private const double Acceleration = 15;

    public static void Run(Report report, bool quick)
    {
        foreach (ArmFiles files in ArmFiles.All())
        {
            long start = Stopwatch.GetTimestamp();
            TimeSpan cpu = Environment.CpuUsage.TotalTime;
            FilterSetup setup = files.CreateSetup(double.PositiveInfinity);
            double cpuSeconds = (Environment.CpuUsage.TotalTime - cpu).TotalSeconds;
            report.Add("arm_start_s", files.Name, Timing.SecondsSince(start), $"{Report.Round(cpuSeconds)} s of CPU");

            var robot = (ArmRobot)setup.Robot;
            using Fcl? fcl = Fcl.TryLoad(robot, files);
            int moves = quick ? 30 : 300;
            Compare(report, files.Name, Drive(setup, moves), fcl);
            Compare(report, $"{files.Name}, braking", Drive(files.CreateSetup(Acceleration), moves), fcl);
            FilterSetup amongObstacles = files.CreateSetup(Acceleration, robot.Arm.Geometry!.Reach);
            Describe(report, $"{files.Name}, braking, obstacles", [.. Drive(amongObstacles, moves)]);
        }
    }

    /// <summary>Makes each move only when its steps are asked for.</summary>
    private static IEnumerable<ArmStep> Drive(FilterSetup setup, int moves)
    {
        var robot = (ArmRobot)setup.Robot;
        var random = new Random(1);
        double[] start = new ArmProbe(robot).DrawFreePosition(random);
        ArmRun[] runs = [.. Enumerable.Range(0, Repeats).Select(_ => new ArmRun(setup, start))];
        for (int move = 0; move < moves; move++)
        {
            double[] goal = [.. robot.Arm.Limits.Select(limits => limits.Draw(random))];
            List<ArmStep>[] copies = [.. runs.Select(run => run.Move(goal))];
            for (int i = 0; i < copies[0].Count; i++)
            {
                yield return copies.Select(copy => copy[i]).MinBy(step => step.Seconds)!;
            }
        }
    }

    private static void Compare(Report report, string name, IEnumerable<ArmStep> run, Fcl? fcl)
    {
        // Moves and queries take turns, so that a machine whose speed drifts slows both alike.
        List<ArmStep> steps = [];
        List<double> queries = [];
        foreach (ArmStep step in run)
        {
            if (fcl is not null && steps.Count % StepsPerQuery == 0)
            {
                queries.Add(Query(fcl, step, name));
            }

            steps.Add(step);
        }

        double ours = Timing.Quantile(steps.ConvertAll(step => step.Seconds), 0.5);
        if (fcl is null)
        {
            report.Add("time_over_fcl", name, null, $"{Timing.Micro(ours)}, and no FCL");
        }
        else
        {
            double theirs = Timing.Quantile(queries, 0.5);
            report.Add("time_over_fcl", name, ours / theirs, $"{Timing.Micro(ours)} against {Timing.Micro(theirs)}");
        }

        Describe(report, name, steps);
    }

    private static void Describe(Report report, string name, List<ArmStep> steps)
    {
        List<double> times = steps.ConvertAll(step => step.Seconds);
        string detail = $"{steps.Count} steps, {steps.Count(IsHeldBack)} held back by a pair; "
            + $"median {Timing.Micro(Timing.Quantile(times, 0.5))}, slowest {Timing.Micro(times.Max())}";
        report.Add("arm_p999_us", name, 1e6 * Timing.Quantile(times, 0.999), detail);
        report.Add("bytes_per_step", name, steps.Skip(1).Average(step => step.Bytes));
    }

    private static bool IsHeldBack(ArmStep step) =>
        step.Result is { Status: StepStatus.Corrected, Cause: null }
        && !step.Result.Barrier.StartsWith(ArmSettings.LimitsSetName, StringComparison.Ordinal);

    private static double Query(Fcl fcl, ArmStep step, string name)
    {
        fcl.Move(step.Position);
        double truth = 0;
        double seconds = Enumerable.Range(0, Repeats).Min(_ => Timing.Mean(() => truth = fcl.Distance(), 1));
        double ours = step.Result.MinH + ArmFiles.Clearance + CollisionBarrier.PathAllowance;
        BenchmarkException.ThrowUnless(
            truth >= ArmFiles.Clearance && ours <= truth + 1e-6,
            $"{name}: at {string.Join(", ", step.Position)}, FCL finds {truth} m and the filter {ours} m");
        return seconds;
    }
}
