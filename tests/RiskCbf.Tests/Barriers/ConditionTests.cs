namespace RiskCbf.Tests.Barriers;

public class ConditionTests
{
    private static readonly HalfSpace BelowZero = new("s", [-1], 0);

    [Fact]
    public void Limits_win_over_a_condition_that_is_out_of_reach()
    {
        var (result, u) = (Integrator(1, 1, BelowZero) with { InputMin = [-1], InputMax = [1] }).Filter([3], [1]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        Assert.Equal(-1, u[0], 1e-12);
        Assert.Equal(2, result.Violation, 1e-12);
    }

    [Fact]
    public void A_feasible_condition_gets_no_slack()
    {
        var (result, u) = Integrator(1, 1, BelowZero).Filter([-0.2], [1]);
        Assert.Equal((StepStatus.Corrected, 0.0), (result.Status, result.Violation));
        Assert.Equal(0.2, u[0], 1e-15);
    }

    [Fact]
    public void A_small_penalty_gives_safety_away_and_says_so()
    {
        var (result, u) = (Integrator(1, 1, BelowZero) with
        {
            Infeasible = InfeasibilityPolicy.Penalty(1),
        }).Filter([0], [1]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        AssertClose([0.5, 0.5], [u[0], result.Violation], 1e-12);
    }

    [Theory]
    [InlineData("polytope")]
    [InlineData("exact")]
    [InlineData("bound")]
    public void The_command_has_no_jump_at_the_edge_of_feasibility(string kind)
    {
        SafeSet set = kind == "polytope"
            ? new Polytope("s", [-1, -0.3, -0.2, 1], [1, 1])
            : new Ellipsoid("s", [1, 0.2, 0.2, 2], 1) { Condition = Enum.Parse<EllipsoidCondition>(kind, true) };
        var filter = new SafetyFilter(Integrator(2, 1, set) with
        {
            Disturbance = Disturbance.FromStdDev([0.01, 0.02]),
            InputMin = [-1, -1],
            InputMax = [1, 1],
        });
        double[] u = new double[2];
        double[]? previous = null;
        HashSet<StepStatus> seen = [];
        for (double x = 1.7; x < 2.5; x += 1e-4)
        {
            seen.Add(filter.Step([x, 0.1], [0.5, 0.7], u).Status);

            // At the tip of a curved set the command moves like the square root of the state's step.
            Assert.InRange(Distance(previous ?? u, u), 0, kind == "polytope" ? 1e-3 : 2e-2);
            previous = [.. u];
        }

        Assert.Equal([StepStatus.Corrected, StepStatus.Relaxed], seen.Order());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-15)]
    [InlineData(1e-9)]
    [InlineData(1e-6)]
    public void A_vanishing_input_coefficient_passes_with_room_and_is_flagged_without(double coefficient)
    {
        FilterOptions options = Integrator(2, 1, new HalfSpace("s", [-1, 0], 0)) with
        {
            Model = ExpressionModel.FromNext(["x", "gain"], ["u"], ["x + gain*u", "gain"], 1),
            InputMin = [-1],
            InputMax = [1],
        };
        Assert.Equal(StepStatus.Unchanged, options.Filter([-0.1, coefficient], [0.7]).Result.Status);
        var (result, u) = options.Filter([0.1, coefficient], [0.7]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        Assert.InRange(u[0], -1, 0.7);
    }

    [Fact]
    public void A_face_that_no_input_can_help_does_not_loosen_the_others()
    {
        FilterOptions options = Integrator(2, 1, new Box("s", [-Inf, -Inf], [0, 0.2])) with
        {
            Model = ExpressionModel.FromNext(["x", "y"], ["u"], ["x + y*u", "y + u"], 1),
        };
        var (result, u) = options.Filter([5, 0], [1]);
        Assert.Equal((StepStatus.Relaxed, "s.max[x]"), (result.Status, result.Barrier));
        Assert.Equal(0.2, u[0], 1e-12);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_barrier_that_cannot_be_kept_is_no_excuse_to_miss_another(bool curved)
    {
        SafeSet third = curved
            ? new Ellipsoid("e", [0, 0, 0, 0, 0, 0, 0, 0, 1], 0.04)
            : new HalfSpace("e", [0, 0, -1], 0.2);
        FilterOptions options = Integrator(3, 1, new Box("s", [-Inf, -Inf, -Inf], [0, 0, Inf]), third) with
        {
            InputMin = [-1, -1, -1],
            InputMax = [1, 1, 1],
        };
        var (result, u) = options.Filter([9, 3, 0], [1, 1, 1]);
        Assert.Equal((StepStatus.Relaxed, "s.max[x0]"), (result.Status, result.Barrier));
        AssertClose([-1, -1, 0.2], u, 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    [InlineData(-1e-6)]
    [InlineData(Math.PI)]
    public void A_cart_that_is_parked_along_a_face_does_not_race_for_nothing(double yaw)
    {
        FilterOptions options = Integrator(3, 1, new HalfSpace("s", [0, -1, 0], 0)) with
        {
            Model = ExpressionModel.FromDerivative(["x", "y", "a"], ["v", "w"], ["v*cos(a)", "v*sin(a)", "w"], 0.05),
            InputMin = [-1, -1],
            InputMax = [1, 1],
        };
        var (result, u) = options.Filter([0, 0.01, yaw], [0, 0]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        AssertClose([0, 0], u, 1e-3);
    }

    [Fact]
    public void An_uncertain_state_shrinks_an_ellipsoid_even_from_its_centre()
    {
        FilterOptions options = Integrator(1, 1, new Ellipsoid("s", [1], 1)) with { StateStdDev = [0.05] };
        Assert.Equal(Math.Sqrt(1 - 3 * 2 * 0.05), options.Filter([0], [9]).Command[0], 1e-9);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void The_least_violation_does_not_depend_on_a_faces_units(double scale)
    {
        var conflict = new Polytope("s", [-scale, 0, 1, 0], [-scale, -3]);
        AssertClose([1, 0.4], Integrator(2, 1, conflict).Filter([0, 0], [7, 0.4]).Command, 1e-9);
    }

    [Fact]
    public void The_least_violation_of_an_ellipsoid_aims_at_its_centre_and_leaves_other_inputs_alone()
    {
        FilterOptions options = Integrator(3, 1, new Ellipsoid("s", [2, 1, 0, 1, 3, 0, 0, 0, 0], 1, [4, 5, 0]));
        var (result, u) = (options with
        {
            Disturbance = Disturbance.FromStdDev([1, 1, 1]),
        }).Filter([0, 0, 0], [-9, 30, 0.3]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        AssertClose([4, 5, 0.3], u, 1e-7);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1e12)]
    public void A_huge_nominal_command_lands_on_the_curved_boundary_itself(double size)
    {
        FilterOptions options = Integrator(2, 1, new Ellipsoid("s", [1, 0, 0, 1], 1)) with
        {
            InputMin = [-1, -1],
            InputMax = [1, 1],
        };
        var (result, u) = options.Filter([0, 0], [3 * size, 4 * size]);
        Assert.Equal(StepStatus.Corrected, result.Status);
        AssertClose([0.6, 0.8], u, 1e-9);
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e100)]
    public void A_huge_nominal_command_costs_a_face_no_digits(double nominal) =>
        Assert.Equal(0.2, Integrator(1, 1, BelowZero).Filter([-0.2], [nominal]).Command[0], 1e-15);

    [Fact]
    public void From_outside_the_set_commands_are_bounded_and_h_rises()
    {
        var path = (Paper(Wedge) with { InputMin = [-2], InputMax = [2] }).Run([-0.2, -0.3], x => [PaperLaw(x)], 100);
        Assert.All(path, step => Assert.InRange(step.U[0], -2, 2));
        Assert.All(path.Zip(path.Skip(1)).TakeWhile(p => p.First.Result.MinH < 0), p =>
            Assert.True(p.Second.Result.MinH > p.First.Result.MinH));
        Assert.True(path[0].Result.MinH < 0 && path[^1].Result.MinH > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_noise_is_the_standard_barrier_and_more_noise_is_never_looser(bool curved)
    {
        FilterOptions options = Paper(curved ? new Ellipsoid("s", [6, -5, -5, 6], 1) : Wedge);
        double Command(FilterOptions o) => o.Filter([0.1, -0.14], [-30]).Command[0];
        double[] commands = [.. new[] { 0, 1e-4, 1e-3, 3e-3, 1e-2 }
            .Select(s => Command(options with { Disturbance = Disturbance.FromStdDev([s, s]) }))];
        Assert.Equal(
            Command(options with { Risk = RiskMeasure.Expectation, Disturbance = Disturbance.FromStdDev([0, 0]) }),
            commands[0],
            1e-10);
        Assert.All(commands.Zip(commands.Skip(1)), pair => Assert.True(pair.Second > pair.First));
    }

    [Fact]
    public void Weights_move_the_correction_to_the_cheaper_input()
    {
        FilterOptions options = Integrator(2, 1, new HalfSpace("s", [-1, -1], 0)) with { InputWeights = [1, 3] };
        AssertClose([-0.5, 0.5], options.Filter([0, 0], [1, 1]).Command, 1e-12);
    }

    [Fact]
    public void The_mean_shifts_the_prediction()
    {
        FilterOptions options = Integrator(1, 1, BelowZero) with { Disturbance = Disturbance.FromStdDev([0], [0.3]) };
        Assert.Equal(-0.3, options.Filter([0], [1]).Command[0], 1e-12);
    }

    [Fact]
    public void A_set_overrides_alpha_and_epsilon()
    {
        FilterOptions options = Integrator(1, 1, new HalfSpace("s", [-1], 0) { Alpha = 0.5, Epsilon = 0.2 });
        var (result, u) = (options with { Disturbance = Disturbance.FromStdDev([0.1]) }).Filter([-1], [1]);
        AssertClose([0.3, 0.2, 1], [u[0], result.Margin, result.H], 1e-12);
        Assert.Equal(0.01 / (0.01 + 0.49), result.ExitProbability, 1e-12);
    }

    [Fact]
    public void The_state_settles_at_the_margin_over_one_less_alpha_plus_the_estimates_shrink()
    {
        FilterOptions options = Integrator(1, 1, BelowZero) with
        {
            Alpha = 0.8,
            Disturbance = Disturbance.FromStdDev([0.01]),
        };
        Assert.Equal(-0.15, options.Run([-1], _ => [1], 200)[^1].X[0], 1e-12);
        Assert.Equal(-0.15 - 0.06, (options with { StateStdDev = [0.02] }).Run([-1], _ => [1], 200)[^1].X[0], 1e-12);
    }

    [Fact]
    public void A_command_outside_the_limits_is_corrected_even_where_it_is_safe()
    {
        var (result, u) = (Integrator(1, 1, BelowZero) with { InputMax = [1] }).Filter([-9], [2]);
        Assert.Equal((StepStatus.Corrected, 1.0), (result.Status, u[0]));
        Assert.Contains("limits", result.Reason);
    }

    [Theory]
    [InlineData(double.NaN, 0)]
    [InlineData(0, double.PositiveInfinity)]
    [InlineData(1e200, 0)]
    public void What_cannot_be_computed_is_a_fallback_and_writes_no_command(double x, double nominal)
    {
        double[] command = [7];
        FilterResult result =
            new SafetyFilter(Integrator(1, 1, new Ellipsoid("s", [1], 1))).Step([x], [nominal], command);
        Assert.Equal((StepStatus.Fallback, 7.0), (result.Status, command[0]));
        Assert.Contains("not finite", result.Reason);
    }

    [Fact]
    public void A_step_allocates_nothing()
    {
        var filter = new SafetyFilter(Paper(
            Wedge,
            new Ellipsoid("exact", [6, -5, -5, 6], 1),
            new Ellipsoid("bound", [6, -5, -5, 6], 1) { Condition = EllipsoidCondition.Bound },
            new KeepOut("hole", [1, 0, 0, 1], 0.01, [0.2, 0]),
            new ExpressionSet("formula", "cos(omega) - 0.9 + theta", 1),
            new Box("angle", [-1, -Inf], [0.33, Inf])));
        double[] x = new double[2], u = new double[1];
        int[] counts = new int[4];
        long Sweep()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int k = 0; k < 400; k++)
            {
                (x[0], x[1]) = (k / 20 * 0.03 - 0.3, k % 20 * 0.03 - 0.3);
                counts[(int)filter.Step(x, [k % 7 - 3], u).Status]++;
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Sweep();
        Assert.Equal(0, Sweep());
        Assert.All(counts[..3], count => Assert.True(count > 0));
    }
}
