using System.Text.Json.Nodes;
using RiskCbf.Solvers;

namespace RiskCbf.Tests;

public class ReferenceTests
{
    [Fact]
    public void Worst_case_cvar_agrees_with_the_semidefinite_program() =>
        Assert.All(Cases("worst_case_cvar.json"), c =>
        {
            var w = Disturbance.FromCovariance(c["covariance"].Flat(), c["mean"].Flat());
            double risk =
                WorstCaseCvar.Quadratic(c["P"].Flat(), c["q"].Flat(), (double)c["r"]!, w, (double)c["epsilon"]!);
            AssertClose((double)c["worst_case_cvar"]!, risk, 1e-7, (string)c["kind"]!);
        });

    [Fact]
    public void A_linear_loss_has_the_risk_of_kappa_deviations() =>
        Assert.Equal(0.43589 + 2, WorstCaseCvar.Linear([1], Disturbance.FromStdDev([0.1], [2]), 0.05), 1e-5);

    [Fact]
    public void Single_steps_agree_with_the_conic_solver() =>
        Assert.All(Cases("filter.json"), c =>
        {
            var (result, command) = Options(c).Filter(c["x"].Flat(), c["u_nom"].Flat());
            if (c["u"] is null)
            {
                Assert.Equal(StepStatus.Relaxed, result.Status);
                return;
            }

            Assert.True(
                result.Status < StepStatus.Relaxed || (result.Status == StepStatus.Relaxed && c["rho"] is not null));
            AssertClose(c["u"].Flat(), command, 2e-5, (string)c["kind"]!);
        });

    [Theory]
    [InlineData("pendulum")]
    [InlineData("arm")]
    [InlineData("scan")]
    [InlineData("fleet")]
    public void Nearest_points_agree(string workload) =>
        Assert.All(Cases($"qp/{workload}.json"), c =>
        {
            double[] b = c["b"].Flat(), point = c["u_nom"].Flat();
            var rows = new ConstraintRows(point.Length, b.Length);
            foreach (var (i, row) in c["A"]!.AsArray().Index())
            {
                rows.Add(row.Flat(), b[i]);
            }

            Assert.Equal(SolverStatus.Solved, new NearestPointSolver(rows).Solve(c["u_nom"].Flat(), point));
            AssertClose(c["u"].Flat(), point, 1e-9);
        });

    [Theory]
    [InlineData("half_space")]
    [InlineData("polytope")]
    [InlineData("polytope_standard")]
    [InlineData("ellipsoid_exact")]
    [InlineData("ellipsoid_bound")]
    public void The_papers_closed_loops_are_reproduced(string name)
    {
        FilterOptions options = name switch
        {
            "half_space" => Paper(new HalfSpace("s", [1.125, 1], 0.075)),
            "polytope" => Paper(Wedge),
            "polytope_standard" => Paper(Wedge) with { Risk = RiskMeasure.Expectation },
            "ellipsoid_exact" => Paper(new Ellipsoid("s", [6, -5, -5, 6], 1)),
            _ => Paper(new Ellipsoid("s", [6, -5, -5, 6], 1) { Condition = EllipsoidCondition.Bound })
                with
            { Infeasible = InfeasibilityPolicy.Penalty(500) },
        };
        var filter = new SafetyFilter(options);
        foreach (string noise in new[] { "calm", "gaussian" })
        {
            double[] x = [0.3, 0.2], u = [0];
            foreach (double[] row in PendulumRun($"{name}.{noise}"))
            {
                FilterResult result = filter.Step(x, [PaperLaw(x)], u);
                AssertClose(row[1..6], [x[0], x[1], PaperLaw(x), u[0], result.MinH], 1e-6, $"{noise} at {row[0]}");
                options.Model.Advance(x, u, x);
                (x[0], x[1]) = (x[0] + row[6], x[1] + row[7]);
            }
        }
    }

    private static FilterOptions Options(JsonNode c) => new()
    {
        Model = new LinearModel(c["A"].Flat(), c["B"].Flat()),
        Disturbance = Disturbance.FromCovariance(c["covariance"].Flat()),
        Risk = RiskMeasure.WorstCaseCvar((double)c["epsilon"]!),
        Alpha = (double)c["alpha"]!,
        SafeSets = [(string)c["kind"]! == "polytope"
            ? new Polytope("s", c["normals"].Flat(), c["offsets"].Flat())
            : new Ellipsoid("s", c["E"].Flat(), (double)c["r"]!)
            {
                Condition = (string)c["kind"]! == "ellipsoid_bound"
                    ? EllipsoidCondition.Bound
                    : EllipsoidCondition.Exact,
            }],
        InputMin = c["input_min"]?.Flat(),
        InputMax = c["input_max"]?.Flat(),
        Infeasible = c["rho"] is { } rho
            ? InfeasibilityPolicy.Penalty((double)rho)
            : InfeasibilityPolicy.LeastViolation,
    };
}
