using RiskCbf.Simulation.Noise;
using RiskCbf.Testing;

namespace RiskCbf.Simulation.Tests.Noise;

public sealed class NoiseLawTests
{
    [Theory]
    [InlineData("gaussian")]
    [InlineData("uniform")]
    [InlineData("student_t")]
    [InlineData("worst_case")]
    public void Each_law_has_the_configured_mean_and_covariance(string name)
    {
        const int Draws = 200_000;
        var law = NoiseLaw.Of(name, Disturbance.FromCovariance([1, 0.6, 0.6, 2], [0.5, -1]));
        NoiseSource draw = law.Start(new Random(3));
        double[] w = new double[2], moments = new double[5];
        for (int k = 0; k < Draws; k++)
        {
            draw([1, -2], 0.3, w);
            var (a, b) = (w[0] - 0.5, w[1] + 1);
            Numerics.Dense.AddScaled(moments, 1.0 / Draws, [a, b, a * a, a * b, b * b]);
        }

        // Student's t with three degrees has no fourth moment, so its sample variance settles slowly.
        Reference.AssertClose([0, 0, 1, 0.6, 2], moments, name == "student_t" ? 0.1 : 0.015);
    }

    [Fact]
    public void A_configured_correlation_is_simulated_at_the_same_variance()
    {
        Disturbance moments = Disturbance.FromStdDev([2]).WithCorrelation(0.6);
        NoiseSource draw = NoiseLaw.Of("uniform", moments).Start(new Random(4));
        var w = new double[50_000];
        for (int k = 0; k < w.Length; k++)
        {
            draw([], 0.3, w.AsSpan(k, 1));
        }

        Assert.Equal(4, w.Average(value => value * value), 0.1);
        Assert.Equal(0.6 * 4, w.Zip(w.Skip(1), (earlier, later) => earlier * later).Average(), 0.1);
    }
}
