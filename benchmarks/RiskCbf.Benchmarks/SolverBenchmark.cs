using RiskCbf.Solvers;

namespace RiskCbf.Benchmarks;

/// <summary>Our solver beside DAQP, and beside itself on a tenth of the rows.</summary>
internal static class SolverBenchmark
{
    // DAQP stops once no row is missed by 1e-6, which nearly parallel rows magnify.
    private const double OurTolerance = 1e-9, DaqpTolerance = 1e-3;

    public static void Run(Report report, bool quick)
    {
        double seconds = quick ? 0.5 : 3;
        foreach (string name in new[] { "pendulum", "arm", "scan", "fleet" })
        {
            Problem[] problems = Problem.Load(name);
            Action ours = Ours(problems);
            if (Environment.GetEnvironmentVariable("RISK_CBF_DAQP") is { Length: > 0 } path)
            {
                using var daqp = new Daqp(path, problems);
                var (our, their) = Timing.ByTurns(ours, Theirs(daqp, problems), seconds);
                string times = $"{Timing.Micro(our / problems.Length)} against {Timing.Micro(their / problems.Length)}";
                report.Add("time_over_daqp", problems[0].Size, our / their, times);
            }
            else
            {
                string time = Timing.Micro(Timing.Mean(ours, 100) / problems.Length);
                report.Add("time_over_daqp", problems[0].Size, null, $"{time}; RISK_CBF_DAQP is not set");
            }

            if (problems[0].B.Length >= 100)
            {
                Problem[] tenths = Array.ConvertAll(problems, each => each.Tenth());
                var (many, few) = Timing.ByTurns(ours, Ours(tenths), seconds / 2);
                report.Add("growth", $"solver, {tenths[0].Size} to {problems[0].Size}", many / few);
            }
        }
    }

    /// <summary>Returns what loads and solves each problem once, row by row as a step does.</summary>
    private static Action Ours(Problem[] problems)
    {
        int n = problems[0].Dimension;
        var rows = new ConstraintRows(n, problems[0].B.Length);
        var solver = new NearestPointSolver(rows);
        var point = new double[n];
        return () =>
        {
            foreach (Problem problem in problems)
            {
                Load(rows, problem.A, problem.B);
                bool solved = solver.Solve(problem.Target, point) == SolverStatus.Solved;
                BenchmarkException.ThrowUnless(
                    solved && problem.IsSolvedBy(point, OurTolerance), "our solver gave a wrong answer");
            }
        };
    }

    private static void Load(ConstraintRows rows, ReadOnlySpan<double> a, ReadOnlySpan<double> bounds)
    {
        rows.Clear();
        foreach (double bound in bounds)
        {
            rows.Add(a, bound);
            a = a[rows.Dimension..];
        }
    }

    private static Action Theirs(Daqp daqp, Problem[] problems) => () =>
    {
        for (int i = 0; i < problems.Length; i++)
        {
            BenchmarkException.ThrowUnless(
                daqp.Solve(i) && problems[i].IsSolvedBy(daqp.Point, DaqpTolerance), "DAQP gave a wrong answer");
        }
    };
}
