using Google.OrTools.LinearSolver;
using RiskCbf.Solvers;

namespace RiskCbf.Tests;

public class PropertyTests
{
    /// <summary>scripts/soak raises this.</summary>
    private static readonly int Problems =
        int.TryParse(Environment.GetEnvironmentVariable("RISK_CBF_PROBLEMS"), out int count) ? count : 1500;

    private static void ForAll(double decades, Action<RandomProblem> check, int share = 1)
    {
        List<string> failures = [];
        for (int seed = 0; seed < Problems / share; seed++)
        {
            if (Record.Exception(() => check(new RandomProblem(seed, decades))) is { } error)
            {
                failures.Add($"seed {seed}: {error.Message}");
            }
        }

        Assert.True(failures.Count == 0, $"{failures.Count} failed:\n{string.Join('\n', failures.Take(5))}");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void A_command_is_finite_within_limits_and_meets_the_condition_when_the_status_says_so(double decades)
    {
        int[] seen = new int[4];
        ForAll(decades, p =>
        {
            int mix = p.Faces.Count % 4;
            SafeSet[] extra =
            [
                p.Ellipsoid(EllipsoidCondition.Exact),
                p.Ellipsoid(EllipsoidCondition.Bound),
                new KeepOut("hole", p.Matrix, 0.05, []),
            ];
            var (result, u) = p.Filter([p.Polytope, .. extra.Skip(mix).Take(1)]);
            seen[(int)result.Status]++;
            Assert.All(u, (value, j) => Assert.InRange(value, p.Options.InputMin![j], p.Options.InputMax![j]));
            Assert.All(u, value => Assert.True(double.IsFinite(value)));
            if (result.Status <= StepStatus.Corrected)
            {
                Assert.Equal(result.Status == StepStatus.Unchanged, u.SequenceEqual(p.Nominal));
                Assert.InRange(p.FaceExcesses(u).Max(), -Inf, 1e-9);
                Assert.InRange(mix < 2 ? p.RoundExcess(u) : mix == 2 ? p.RoundExcess(u, -1, 0.05) : 0, -Inf, 1e-9);
            }
        });
        TestContext.Current.SendDiagnosticMessage($"{decades}: {string.Join(' ', seen)}");
        Assert.All(seen[..3], count => Assert.True(count > 0));
        Assert.InRange(seen[(int)StepStatus.Fallback], 0, decades == 0 ? 0 : Problems / 100);
    }

    [Fact]
    public void The_violation_is_the_least_that_a_linear_program_finds() => ForAll(0, p =>
    {
        var (result, u) = p.Filter(p.Polytope);
        using var lp = Solver.CreateSolver("GLOP");
        Variable[] inputs =
            [.. p.Options.InputMin!.Select((min, j) => lp.MakeNumVar(min, p.Options.InputMax![j], $"u{j}"))];
        Variable slack = lp.MakeNumVar(0, Inf, "t");
        double[] atZero = p.FaceExcesses(new double[p.M]);
        double[][] atUnit = [.. Numerics.Dense.Identity(p.M).Chunk(p.M).Select(p.FaceExcesses)];
        for (int i = 0; i < atZero.Length; i++)
        {
            lp.Add(
                inputs.Select((input, j) => (atUnit[j][i] - atZero[i]) * input).ToArray().Sum() - slack <= -atZero[i]);
        }

        lp.Minimize(slack);
        Assert.Equal(Solver.ResultStatus.OPTIMAL, lp.Solve());
        Assert.Equal(slack.SolutionValue() > 1e-11, result.Status == StepStatus.Relaxed);
        Assert.Equal(slack.SolutionValue(), Math.Max(p.FaceExcesses(u).Max(), 0), 1e-7);
    }, share: 2);

    [Fact]
    public void Where_the_bound_is_feasible_the_exact_condition_never_changes_a_command_more() => ForAll(0, p =>
    {
        var (bound, exact) =
            (p.Filter(p.Ellipsoid(EllipsoidCondition.Bound)), p.Filter(p.Ellipsoid(EllipsoidCondition.Exact)));
        Assert.NotEqual(StepStatus.Fallback, bound.Result.Status);
        Assert.NotEqual(StepStatus.Fallback, exact.Result.Status);
        if (bound.Result.Status <= StepStatus.Corrected)
        {
            Assert.InRange(exact.Result.Status, StepStatus.Unchanged, StepStatus.Corrected);
            Assert.InRange(Distance(exact.Command, p.Nominal), 0, Distance(bound.Command, p.Nominal) + 1e-9);
        }
    });

    [Theory]
    [InlineData(null)]
    [InlineData(0.5)]
    [InlineData(500.0)]
    public void No_nearby_command_is_better(double? rho) => ForAll(0, p =>
    {
        FilterOptions options = p.Options with
        {
            SafeSets = [p.Ellipsoid(EllipsoidCondition.Exact)],
            Infeasible = rho is null ? InfeasibilityPolicy.LeastViolation : InfeasibilityPolicy.Penalty(rho.Value),
        };
        var (result, u) = options.Filter(p.X, p.Nominal);
        Assert.NotEqual(StepStatus.Fallback, result.Status);
        double Cost(double[] v) => Math.Pow(Distance(v, p.Nominal), 2) / (rho ?? 1e10) + Math.Max(p.RoundExcess(v), 0);
        var random = new Random(0);
        double cost = Cost(u);
        for (int k = 0; k < 8; k++)
        {
            double[] other = [.. u.Select((value, j) =>
                Math.Clamp(value + 1e-4 * (random.NextDouble() - 0.5), options.InputMin![j], options.InputMax![j]))];
            Assert.InRange(Cost(other), cost - 1e-10, Inf);
        }
    }, share: 4);

    [Fact]
    public void The_solver_tells_infeasible_from_out_of_steps_from_not_finite()
    {
        static SolverStatus Solve(int steps, params (double[] A, double B)[] given)
        {
            var rows = new ConstraintRows(2, 4);
            Array.ForEach(given, row => rows.Add(row.A, row.B));
            return new NearestPointSolver(rows) { MaxSteps = steps }.Solve([1, 1], new double[2]);
        }

        Assert.Equal(SolverStatus.Solved, Solve(2, ([1, 0], 0), ([0, 1], 0), ([0, 0], 0), ([2, 0], 0)));
        Assert.Equal(SolverStatus.IterationLimit, Solve(1, ([1, 0], 0), ([0, 1], 0)));
        Assert.Equal(SolverStatus.Infeasible, Solve(9, ([0.1, 0.7], 0), ([-0.3, -2.1], -1)));
        Assert.Equal(SolverStatus.Infeasible, Solve(9, ([0, 0], -1e-9)));
        Assert.Equal(SolverStatus.NumericalFailure, Solve(9, ([double.NaN, 0], 0)));
        Assert.Equal(SolverStatus.NumericalFailure, Solve(9, ([1, 0], double.NaN)));
    }
}
