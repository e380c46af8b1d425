using static RiskCbf.Tests.Backup.BrakingPlants;

namespace RiskCbf.Tests.Backup;

public class BackupTests
{
    private static readonly Dictionary<string, (FilterOptions Options, double[] Start)> Hard = new()
    {
        ["cart"] = (Cart(noise: 0.01, alpha: 0.9), [-40, 0]),
        ["cart that chatters"] = (Cart(noise: 0.01, alpha: 0.9, policy: "-4*sign(v)"), [-40, 0]),
        ["cart with too high a gain"] = (Cart(noise: 0.01, alpha: 0.9, policy: "-100*v"), [-40, 0]),
        ["bicycle"] = (Bicycle, [0, 0, 10]),
        ["snap"] = (Snap, [0, 0, 0, 0]),
        ["rotor"] = (Rotor, [5, 0]),
        ["puck"] = (Puck, [0, 0, 0, 0]),
    };

    public static TheoryData<string> HardPlants => [.. Hard.Keys];

    [Theory]
    [MemberData(nameof(HardPlants))]
    public void No_nominal_command_takes_a_plant_out(string name)
    {
        var (options, start) = Hard[name];
        int corrected = 0;
        int steps = 0;
        int relaxed = 0;
        for (int seed = 0; seed < 6; seed++)
        {
            // The inputs jump between their limits, often in some runs and hardly ever in others.
            var random = new Random(seed);
            int period = 5 << seed % 6;
            double[] nominal = [];
            double[] Law(double[] x, int k) => nominal = k % period > 0
                ? nominal
                : [.. options.InputMin!.Zip(options.InputMax!, (min, max) => random.Next(2) == 0 ? min : max)];

            foreach (var (_, _, result) in options.RunWithNoise(start, Law, 500, random))
            {
                Assert.NotEqual(StepStatus.Fallback, result.Status);
                Assert.InRange(result.MinH, 0, Inf);
                steps++;
                corrected += result.Status == StepStatus.Corrected ? 1 : 0;
                relaxed += result.Status == StepStatus.Relaxed ? 1 : 0;
            }
        }

        Assert.InRange(corrected, steps / 50, steps);
        Assert.InRange(relaxed, 0, steps / 100);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(8)]
    [InlineData(19)]
    public void A_cart_gives_up_less_than_a_twentieth_of_its_stopping_distance_beyond_its_margin(double speed)
    {
        FilterOptions options = Cart(dt: 0.01, noise: 0.0001);
        double exact = speed * speed / (2 * Braking);

        // The least distance from which it may still coast for one step.
        double near = 0;
        double far = 100;
        while (far - near > 1e-6)
        {
            double middle = (near + far) / 2;
            bool passes = options.Filter([50 - middle, speed], [0]).Result.Status == StepStatus.Unchanged;
            near = passes ? near : middle;
            far = passes ? middle : far;
        }

        double margin = options.Filter([50 - far, speed], [0]).Result.Margin;
        double afterThatStep = far - speed * 0.01;
        Assert.InRange(afterThatStep - margin, exact, 1.05 * exact);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.9)]
    public void Without_noise_a_cart_at_full_throttle_stops_at_the_wall(double alpha)
    {
        var path = Cart(alpha: alpha).Run([-40, 0], _ => [Braking], 600);
        Assert.All(path, step => Assert.InRange(step.Result.Status, StepStatus.Unchanged, StepStatus.Corrected));
        Assert.InRange(path.Max(step => step.X[0]), 50 - 1e-6, 50 + 1e-9);
        Assert.InRange(path.Max(step => step.X[1]), 0.9 * Math.Sqrt(Braking * 90), Inf);
    }

    [Fact]
    public void The_margin_is_that_of_the_errors_gathered_until_the_cart_stands()
    {
        // From 3.9 m/s it brakes fully for 19 steps. An error of the speed k steps before the last costs k·dt.
        const double Dt = 0.05;
        FilterOptions options = Cart(Dt, noise: 0.01);
        double ofSpeed = Enumerable.Range(1, 20).Sum(k => Math.Pow(0.01 * k * Dt, 2));
        double whileStanding = 100 * Math.Pow(0.01 * Dt, 2);
        double ofPosition = 121 * Math.Pow(0.001, 2);
        double expected = Math.Sqrt(19) * Math.Sqrt(ofSpeed + whileStanding + ofPosition);
        Assert.Equal(expected, options.Filter([40, 3.9], [0]).Result.Margin, 1e-12);
    }

    [Fact]
    public void A_corrected_command_is_the_nearest_that_passes()
    {
        foreach (var (options, x, nominal) in new (FilterOptions, double[], double[])[]
        {
            (Cart(noise: 0.01, alpha: 0.9), [35, 10], [4]),
            (Rotor, [1, -2.5], [0]),
            (Rotor, [8.5, 4], [4]),
        })
        {
            var (result, u) = options.Filter(x, nominal);
            Assert.Equal(StepStatus.Corrected, result.Status);
            double step = 0.05 * (nominal[0] - u[0]);
            Assert.Equal(StepStatus.Corrected, options.Filter(x, [u[0] + step]).Result.Status);
            Assert.Equal(StepStatus.Unchanged, options.Filter(x, [u[0] - step]).Result.Status);
        }
    }

    [Fact]
    public void Beyond_saving_it_brakes_fully_and_says_so()
    {
        var (result, u) = Cart(noise: 0.01, alpha: 0.9).Filter([45, 10], [4]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        Assert.Equal([-Braking], u);
        Assert.InRange(result.Violation, 7.5, 9);
        Assert.Equal("fence.max[p]", result.Barrier);
    }

    [Theory]
    [InlineData(55, 0)]
    [InlineData(45, 10)]
    public void From_outside_it_comes_back_and_stays_although_the_nominal_command_pushes_out(double p, double v)
    {
        var path = Cart(noise: 0.01, alpha: 0.9).RunWithNoise([p, v], (_, _) => [Braking], 600, new Random(1));
        Assert.InRange(path.Max(step => step.X[0]), p, p + v * v / (2 * Braking) + 0.5);
        Assert.All(path[300..], step => Assert.InRange(step.Result.MinH, 0, Inf));
    }

    [Fact]
    public void Braking_on_one_axis_leaves_the_other_alone()
    {
        FilterOptions options = Puck with
        {
            Model = ExpressionModel.FromDerivative(
                ["x", "y", "vx", "vy"], ["ax", "ay"], ["vx", "vy", "ax", "ay"], 0.05),
            SafeSets = [new HalfSpace("wall", [-1, 0, 0, 0], 5)],
        };
        var (result, u) = options.Filter([4, 0, 3, 1], [2, 1.5]);
        Assert.Equal(StepStatus.Relaxed, result.Status);
        Assert.Equal([-2, 1.5], u);
    }

    [Fact]
    public void An_uncertain_speed_counts_for_the_whole_way_to_a_stop()
    {
        FilterOptions options = Cart() with { StateStdDev = [0, 0.1] };
        double margin = options.Filter([20, 7.9], [0]).Result.Margin;
        Assert.Equal(Math.Sqrt(19) * 0.1 * 41 * 0.05, margin, 1e-9);

        var command = new double[1];
        var given = new StateEstimate([20, 7.9]) { Covariance = [0, 0, 0, 0.01] };
        Assert.Equal(margin, new SafetyFilter(Cart()).Step(given, [0], command).Margin, 1e-12);
    }

    [Fact]
    public void A_linear_model_and_the_pendulum_take_a_backup_too()
    {
        FilterOptions formulas = Cart(noise: 0.01, alpha: 0.9);
        FilterOptions linear = formulas with
        {
            Model = new LinearModel([1, 0.05, 0, 1], [0, 0.05]),
            Dt = 0.05,
            Backup = new BackupPolicy(["-x1/dt"], 6),
        };
        Assert.Equal(formulas.Filter([35, 10], [4]).Command[0], linear.Filter([35, 10], [4]).Command[0], 1e-9);

        FilterOptions pendulum = Paper(new Box("angle", [-0.4, -Inf], [0.4, Inf])) with
        {
            InputMin = [-1],
            InputMax = [1],
            Backup = new BackupPolicy(["-sin(theta) - 20*omega"], 2),
        };
        var path = pendulum.RunWithNoise([0, 0], (_, _) => [1], 500, new Random(1));
        Assert.InRange(path.Max(step => step.X[0]), 0.25, 0.4);
    }

    [Fact]
    public void A_wall_that_moves_is_followed_along_the_path()
    {
        var filter = new SafetyFilter(Cart(alpha: 0.9) with { SafeSets = [new ExpressionSet("gate", "10 + t - p")] });
        double[] x = [0, 0];
        var u = new double[1];
        for (int k = 0; k < 400; k++)
        {
            FilterResult result = filter.Step(new StateEstimate(x) { Time = k * 0.05 }, [Braking], u);
            Assert.InRange(result.Status, StepStatus.Unchanged, StepStatus.Corrected);
            Assert.Equal(10 + k * 0.05 - x[0], result.MinH, 1e-9);
            filter.Options.Model.Advance(x, u, x);
        }

        Assert.InRange(x[0], 29, 30 + 1e-9);
    }

    [Fact]
    public void A_policy_that_is_not_finite_is_a_fallback()
    {
        var (result, _) = Cart(policy: "-sqrt(v)").Filter([0, -1], [0]);
        Assert.Equal(StepStatus.Fallback, result.Status);
        Assert.Contains("backup", result.Reason);
    }

    [Fact]
    public void Bad_settings_are_refused_by_name()
    {
        static string Refusal(FilterOptions options) =>
            Assert.Throws<FilterConfigurationException>(() => new SafetyFilter(options)).Message;

        Assert.StartsWith("backup.policy for 'a' has the unknown name 'a'", Refusal(Cart(policy: "-a")));
        Assert.StartsWith("backup.policy has 2 formulas", Refusal(Cart() with { Backup = new(["0", "0"], 1) }));
        Assert.StartsWith("backup.horizon is 20000 steps", Refusal(Cart() with { Backup = new(["0"], 1000) }));
        Assert.StartsWith("backup.policy is required", Refusal(Rotor with { Backup = null }));
        Assert.StartsWith("post.curvature is required", Refusal(Puck with { Backup = null }));
        Assert.StartsWith("infeasible.policy", Refusal(Cart() with { Infeasible = InfeasibilityPolicy.Penalty(1) }));
        Assert.StartsWith("dt is required", Refusal(Cart() with { Model = new LinearModel([1, 1, 0, 1], [0, 1]) }));
    }

    [Fact]
    public void A_step_allocates_nothing()
    {
        var filter = new SafetyFilter(Puck);
        var u = new double[2];
        double[] x = [0, 0, 0, 0];
        double[] nominal = [2, 0];
        long before = 0;
        for (int k = 0; k < 400; k++)
        {
            before = k == 200 ? GC.GetAllocatedBytesForCurrentThread() : before;
            x[0] = k % 200 * 0.05;
            x[2] = k % 4;
            filter.Step(x, nominal, u);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
