namespace RiskCbf.Tests.SafeSets;

public class GeneralSetTests
{
    private static readonly Disturbance Noise = Disturbance.FromCovariance([4e-4, 1e-4, 1e-4, 9e-4]);

    [Fact]
    public void A_keep_out_zone_pushes_the_next_state_straight_out_by_its_margin()
    {
        // For a circle under isotropic noise, the worst case moves κσ = 0.03 towards the centre.
        FilterOptions options = Integrator(2, 1, new KeepOut("s", [1, 0, 0, 1], 1, [5, 5]));
        var (result, u) = (options with
        {
            Disturbance = Disturbance.FromStdDev([0.01, 0.01]),
        }).Filter([3, 5], [1.7, 0.4]);
        Assert.Equal(StepStatus.Corrected, result.Status);
        AssertClose([2 - 1.03 * 0.6, 1.03 * 0.8], u, 1e-9);
    }

    [Fact]
    public void A_command_aimed_at_an_obstacles_very_centre_is_still_corrected()
    {
        var (result, u) = Integrator(2, 1, new KeepOut("s", [1, 0, 0, 1], 1, [2, 0])).Filter([0, 0], [2, 0]);
        Assert.Equal(StepStatus.Corrected, result.Status);
        AssertClose([1, 0], u, 1e-9);
    }

    [Fact]
    public void An_obstacle_is_left_by_the_side_that_the_limits_allow()
    {
        FilterOptions options = Integrator(1, 1, new KeepOut("s", [1], 1, [2])) with
        {
            InputMin = [-2.5],
            InputMax = [2.5],
        };
        var (result, u) = options.Filter([0], [2.4]);
        Assert.Equal(StepStatus.Corrected, result.Status);
        Assert.Equal(1, u[0], 1e-9);
    }

    [Fact]
    public void A_ball_as_a_formula_is_the_ellipsoid()
    {
        FilterOptions ball = Integrator(2, 1, new Ellipsoid("s", [1, 0, 0, 1], 1)) with
        {
            Disturbance = Noise,
            Alpha = 0.5,
        };
        foreach (ExpansionPoint at in Enum.GetValues<ExpansionPoint>())
        {
            FilterOptions formula = ball with
            {
                SafeSets = [new ExpressionSet("s", "1 - x0^2 - x1^2", 2) { ExpandAt = at }],
            };
            AssertClose(ball.Filter([0.3, 0.4], [5, -2]).Command, formula.Filter([0.3, 0.4], [5, -2]).Command, 1e-9);
        }
    }

    [Theory]
    [InlineData(ExpansionPoint.Mean)]
    [InlineData(ExpansionPoint.Cvar)]
    public void A_general_set_gives_the_nearest_command_that_passes_the_papers_check(ExpansionPoint at)
    {
        const double Sigma = 1.5;
        static double H(double a, double b) => Math.Cos(a) - 0.5 - b * b / 2 + 0.2 * Math.Sin(b);
        double[] x = [0.2, 0.1], nominal = [1.5, 2], shift = at == ExpansionPoint.Cvar ? [3 * 0.02, 3 * 0.03] : [0, 0];
        double Excess(double[] u)
        {
            double a = x[0] + u[0] + shift[0], b = x[1] + u[1] + shift[1];
            double[] slope = [-Math.Sin(a), 0.2 * Math.Cos(b) - b];
            var d = Disturbance.FromCovariance(Noise.Covariance, [-shift[0], -shift[1]]);
            return WorstCaseCvar.Quadratic(
                [Sigma / 2, 0, 0, Sigma / 2], [-slope[0] / 2, -slope[1] / 2], -H(a, b), d, 0.1) + 0.5 * H(x[0], x[1]);
        }

        var set = new ExpressionSet("s", "cos(x0) - 0.5 - x1^2/2 + 0.2*sin(x1)", Sigma) { ExpandAt = at };
        var (result, u) = (Integrator(2, 1, set) with { Disturbance = Noise, Alpha = 0.5 }).Filter(x, nominal);

        Assert.Equal(StepStatus.Corrected, result.Status);
        Assert.Equal(0, Excess(u), 1e-11);
        double[] normal =
        [
            Excess([u[0] + 1e-5, u[1]]) - Excess([u[0] - 1e-5, u[1]]),
            Excess([u[0], u[1] + 1e-5]) - Excess([u[0], u[1] - 1e-5]),
        ];
        Assert.Equal(Math.Atan2(normal[1], normal[0]), Math.Atan2(nominal[1] - u[1], nominal[0] - u[0]), 1e-7);
    }

    [Fact]
    public void A_nominal_command_that_leaves_a_formulas_domain_is_corrected()
    {
        var (result, u) = Integrator(1, 1, new ExpressionSet("s", "sqrt(x0) - 1", 1)).Filter([4], [-10]);
        Assert.Equal(StepStatus.Corrected, result.Status);
        Assert.Equal(-3, u[0], 1e-9);
    }

    [Fact]
    public void The_pendulums_angle_limit_is_met_by_looking_ahead()
    {
        var path = Paper(new HalfSpace("s", [-1, 0], 0.33)).Run([0.3, 0.2], x => [PaperLaw(x)], 800);
        Assert.Equal(0.3142, path.Max(step => step.X[0]), 5e-5);
        Assert.Equal(0.33 - 0.3, path[0].Result.H, 1e-15);
    }

    [Fact]
    public void A_step_that_no_input_can_save_is_relaxed_even_if_the_lookahead_recovers()
    {
        var (result, u) = Paper(new HalfSpace("s", [-1, 0], 0.33)).Filter([0.329, 0.2], [-100]);
        Assert.Equal((StepStatus.Relaxed, -100.0), (result.Status, u[0]));
        Assert.Equal(0.002 + 0.001 * Math.Sqrt(0.7 / 0.3) - 0.2 * 0.001, result.Violation, 1e-12);
    }

    [Fact]
    public void An_uncertain_velocity_shrinks_a_limit_on_the_position()
    {
        FilterOptions options = Paper(new HalfSpace("s", [-1, 0], 0.33));
        double certain = options.Filter([0.3, 0.2], [9]).Command[0];
        double uncertain = (options with { StateStdDev = [0, 0.1] }).Filter([0.3, 0.2], [9]).Command[0];
        Assert.Equal(0.2 * Math.Sqrt(0.7 / 0.3) * 0.1 / 0.01, certain - uncertain, 1e-9);
    }

    [Fact]
    public void A_position_three_steps_from_the_input_is_kept()
    {
        FilterOptions options = Integrator(3, 1, new Box("s", [-1, -Inf, -Inf], [1, Inf, Inf])) with
        {
            Model = ExpressionModel.FromDerivative(["p", "v", "a"], ["jerk"], ["v", "a", "jerk"], 0.1),
            Alpha = 0.8,
        };
        var path = options.Run([0, 0, 0], _ => [5], 300);
        Assert.InRange(path.Max(step => step.X[0]), 0.999, 1 + 1e-12);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_round_set_over_positions_holds_a_driven_mass_to_the_original_condition(bool obstacle)
    {
        double[] e = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], center = [obstacle ? 3 : 0, 0.2, 0, 0];
        FilterOptions options = Integrator(
            4, 1, obstacle ? new KeepOut("s", e, 1, center) : new Ellipsoid("s", e, 1, center)) with
        {
            Model =
                ExpressionModel.FromDerivative(["x", "y", "vx", "vy"], ["ax", "ay"], ["vx", "vy", "ax", "ay"], 0.05),
            Disturbance = Disturbance.FromStdDev([0.001, 0.001, 0.005, 0.005]),
            Alpha = 0.9,
        };
        var path = options.Run([0, 0, 0, 0], x => [6 - x[0] - 2 * x[2], -x[1] - 2 * x[3]], 600);

        double sign = obstacle ? -1 : 1;
        Assert.All(path.Zip(path.Skip(1)), pair =>
        {
            double[] z = [pair.Second.X[0] - center[0], pair.Second.X[1] - center[1]];
            var w = Disturbance.FromStdDev([0.001, 0.001], z);
            Assert.True(
                WorstCaseCvar.Quadratic([sign, 0, 0, sign], [0, 0], -sign, w, 0.1) <= -0.9 * pair.First.Result.H);
        });
        Assert.InRange(path.Min(step => step.Result.H), 0, 0.5);
        Assert.InRange(path[^1].X[0], obstacle ? 5.9 : 0.8, 6.1);
    }
}
