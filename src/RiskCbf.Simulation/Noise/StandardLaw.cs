namespace RiskCbf.Simulation.Noise;

/// <summary>
/// One of <see cref="StandardNoise.Laws"/>, with a given mean and covariance. With a correlation ρ, it drives the
/// autoregression <c>ξ⁺ = ρξ + sqrt(1 − ρ²) η</c>, which keeps the variance.
/// </summary>
internal sealed class StandardLaw(string name, Disturbance moments) : NoiseLaw(name)
{
    public override NoiseSource Start(Random random)
    {
        Func<Random, double> draw = StandardNoise.Sampler(Name);
        var standard = new double[moments.Dimension];

        // The first draw has nothing to be correlated with.
        double correlation = 0;
        return (_, _, disturbance) =>
        {
            double fresh = Math.Sqrt(1 - correlation * correlation);
            foreach (ref double value in standard.AsSpan())
            {
                value = correlation * value + fresh * draw(random);
            }

            correlation = moments.Correlation;
            ApplyMoments(moments, standard, disturbance);
        };
    }
}
