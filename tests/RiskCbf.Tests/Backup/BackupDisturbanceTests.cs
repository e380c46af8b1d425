using MathNet.Numerics.Distributions;
using static RiskCbf.Tests.Backup.BrakingPlants;

namespace RiskCbf.Tests.Backup;

/// <summary>A cart that is driven at a wall under errors in its speed that are not as configured.</summary>
public class BackupDisturbanceTests
{
    private const double Noise = 0.01;
    private const int Runs = 6;

    private static readonly FilterOptions Stated = Cart(noise: Noise, alpha: 0.5);

    [Fact]
    public void A_correlation_widens_the_margin_along_the_path_by_the_factor_for_a_long_sum()
    {
        FilterOptions correlated = Stated with { Disturbance = Stated.Disturbance.WithCorrelation(0.6) };
        Assert.Equal(2 * MarginAtSpeed(Stated), MarginAtSpeed(correlated), 1e-9);
    }

    [Theory]
    [InlineData(0.5, 0, 1)]
    [InlineData(1, -0.05, 1)]
    [InlineData(3, 0, 3)]
    public void Smaller_errors_or_a_bias_away_from_the_wall_leave_the_margin_and_larger_ones_widen_it(
        double scale, double bias, double factor)
    {
        var seen = Disturbance.FromStdDev([scale * Noise / 10, scale * Noise], mean: [0, bias]);
        double adapted = MarginAtSpeed(Stated with { Estimator = new DisturbanceEstimator(seen) });
        Assert.Equal(factor * MarginAtSpeed(Stated), adapted, 1e-9);
    }

    [Theory]
    [InlineData(0, 6, 0)]
    [InlineData(0.9, 2.5, 0)]
    [InlineData(0, 1, 3)]
    public void Adapting_keeps_the_cart_in_where_fixed_margins_do_not(double correlation, double scale, double bias)
    {
        int[] seeds = [.. Enumerable.Range(0, Runs)];
        Assert.Contains(seeds, seed => LeastH(adapt: false, correlation, scale, bias, seed) < 0);
        Assert.All(seeds, seed => Assert.InRange(LeastH(adapt: true, correlation, scale, bias, seed), 0, 10));
    }

    private static double MarginAtSpeed(FilterOptions options) =>
        new SafetyFilter(options).Step([20, 10], [0], new double[1]).Margin;

    private static double LeastH(bool adapt, double correlation, double scale, double bias, int seed)
    {
        var estimator = new DisturbanceEstimator(Stated.Disturbance);
        var filter = new SafetyFilter(Stated with { Estimator = adapt ? estimator : null });
        var random = new Random(seed);
        double[] state = [-40, 0];
        var command = new double[1];
        double standard = 0;
        double leastH = double.PositiveInfinity;
        for (int step = 0; step < 300; step++)
        {
            leastH = Math.Min(leastH, filter.Step(state, [Braking], command).MinH);
            Stated.Model.Advance(state, command, state);
            standard = correlation * standard + Normal.Sample(random, 0, Math.Sqrt(1 - correlation * correlation));
            double error = Noise * (bias + scale * standard);
            state[1] += error;
            estimator.Add([0, error]);
        }

        return leastH;
    }
}
