using MathNet.Numerics.Distributions;
using RiskCbf.Risk;

namespace RiskCbf.Tests.Risk;

public class DisturbanceEstimatorTests
{
    private const double StdDev = 0.01;
    private const double Alpha = 0.8;

    // ε = 0.1 gives κ = 3.
    private const double Configured = 3 * StdDev;

    private static readonly FilterOptions Wall = new()
    {
        Model = new LinearModel(a: [1], b: [1]),
        Disturbance = Disturbance.FromStdDev([StdDev]),
        Risk = RiskMeasure.WorstCaseCvar(0.1),
        Alpha = Alpha,
        SafeSets = [new HalfSpace("wall", [1], 0)],
    };

    [Theory]
    [InlineData(0.6, 1.48 / 0.52)]
    [InlineData(0, 1)]
    [InlineData(-0.6, 1)]
    public void A_configured_correlation_widens_the_margin_and_never_narrows_it(double correlation, double factor)
    {
        var filter = new SafetyFilter(Wall with { Disturbance = Wall.Disturbance.WithCorrelation(correlation) });
        Assert.Equal(Configured * Math.Sqrt(factor), MarginOf(filter), 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    public void A_correlation_out_of_range_is_refused(double correlation) => Assert.Equal(
        "disturbance.correlation",
        Assert.Throws<FilterConfigurationException>(() => Wall.Disturbance.WithCorrelation(correlation)).Setting);

    [Theory]
    [InlineData(0.7, 1)]
    [InlineData(0.7, 2)]
    [InlineData(0.95, 30)]
    public void The_factor_for_a_path_is_the_mean_of_a_row_sum_of_the_correlation_matrix(double correlation, int steps)
    {
        int[] indices = [.. Enumerable.Range(0, steps)];
        double sum = indices.Sum(i => indices.Sum(j => Math.Pow(correlation, Math.Abs(i - j))));
        Assert.Equal(sum / steps, Autocorrelation.PathFactor(correlation, steps), 1e-9);
    }

    [Theory]
    [InlineData(0, 3, 0)]
    [InlineData(0.7, 1, 0)]
    [InlineData(0, 1, -5)]
    [InlineData(0.5, 2, 1)]
    public void The_margin_follows_the_errors_that_are_seen(double correlation, double scale, double bias)
    {
        var (filter, estimator) = Adapting(Wall);
        var random = new Random(1);
        List<double> margins = [];
        double standard = 0;
        for (int step = 0; step < 5000; step++)
        {
            standard = correlation * standard + Normal.Sample(random, 0, Math.Sqrt(1 - correlation * correlation));
            estimator.Add([StdDev * (bias + scale * standard)]);
            margins.Add(MarginOf(filter));
        }

        double spread = scale * Math.Sqrt((1 + Alpha * correlation) / (1 - Alpha * correlation));
        Assert.Equal(1, margins.Average() / (StdDev * (3 * spread - bias)), 0.08);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void Errors_that_are_small_or_push_inwards_leave_the_configured_margin(double error)
    {
        var (filter, estimator) = Adapting(Wall);
        for (int step = 0; step < 2000; step++)
        {
            estimator.Add([error]);
            Assert.True(MarginOf(filter) >= Configured - 1e-12);
        }

        Assert.Equal(Configured, MarginOf(filter), 1e-12);
    }

    [Theory]
    [InlineData(1e3)]
    [InlineData(1e150)]
    [InlineData(1e300)]
    [InlineData(double.NaN)]
    public void One_glitch_of_any_size_widens_the_margin_a_little_and_briefly(double size)
    {
        // A wrong state makes one error on the way there, and one on the way back.
        var (filter, estimator) = Adapting(Wall);
        estimator.Add([-size]);
        Assert.InRange(MarginOf(filter), Configured, 1.2 * Configured);
        estimator.Add([size]);
        Assert.InRange(MarginOf(filter), Configured, 1.4 * Configured);
        for (int step = 0; step < 50; step++)
        {
            estimator.Add([step % 2 == 0 ? StdDev / 2 : -StdDev / 2]);
        }

        Assert.Equal(Configured, MarginOf(filter), 1e-12);
    }

    [Fact]
    public void It_adapts_even_from_a_configured_disturbance_of_zero()
    {
        var (filter, estimator) = Adapting(Wall with { Disturbance = Disturbance.FromStdDev([0]) });
        var random = new Random(2);
        for (int step = 0; step < 300; step++)
        {
            estimator.Add([Normal.Sample(random, 0, StdDev)]);
        }

        Assert.InRange(MarginOf(filter), 0.7 * Configured, 1.5 * Configured);
    }

    [Fact]
    public void A_barrier_that_the_input_reaches_late_gets_the_command_of_a_filter_that_knows_the_errors()
    {
        FilterOptions cart = Wall with
        {
            Model = new LinearModel(a: [1, 0.1, 0, 1], b: [0, 0.1]),
            Disturbance = Disturbance.FromStdDev([0.001, 0.001]),
            SafeSets = [new HalfSpace("wall", [1, 0], 0)],
        };
        var truth = Disturbance.FromStdDev([0.004, 0.02], mean: [-0.002, -0.01]).WithCorrelation(0.5);
        var command = new double[2];
        new SafetyFilter(cart with { Disturbance = truth }).Step([1, -0.5], [-100], command.AsSpan(0, 1));
        new SafetyFilter(cart with { Estimator = new(truth) }).Step([1, -0.5], [-100], command.AsSpan(1, 1));
        Assert.NotEqual(-100, command[0]);
        Assert.Equal(command[0], command[1], 1e-9);
    }

    [Fact]
    public void A_curved_barrier_gets_nearly_that_command()
    {
        FilterOptions disc = Wall with { SafeSets = [new Ellipsoid("disc", [1], level: 1)] };
        var truth = Disturbance.FromStdDev([2 * StdDev]);
        var command = new double[3];
        new SafetyFilter(disc).Step([0.6], [1], command.AsSpan(0, 1));
        new SafetyFilter(disc with { Disturbance = truth }).Step([0.6], [1], command.AsSpan(1, 1));
        new SafetyFilter(disc with { Estimator = new(truth) }).Step([0.6], [1], command.AsSpan(2, 1));
        Assert.Equal(1, (command[0] - command[2]) / (command[0] - command[1]), 0.15);
    }

    [Fact]
    public void An_estimator_or_an_error_for_other_states_is_refused()
    {
        var estimator = new DisturbanceEstimator(Disturbance.FromStdDev([1, 1]));
        Assert.Throws<FilterConfigurationException>(() => new SafetyFilter(Wall with { Estimator = estimator }));
        Assert.Throws<ArgumentException>(() => estimator.Add([1]));
    }

    private static (SafetyFilter, DisturbanceEstimator) Adapting(FilterOptions options)
    {
        var estimator = new DisturbanceEstimator(options.Disturbance);
        return (new SafetyFilter(options with { Estimator = estimator }), estimator);
    }

    /// <summary>What the command keeps beyond αh, which is also what the result must report.</summary>
    private static double MarginOf(SafetyFilter filter)
    {
        var command = new double[1];
        FilterResult result = filter.Step([1], [-10], command);
        Assert.Equal(1 + command[0] - Alpha, result.Margin, 1e-12);
        return result.Margin;
    }
}
