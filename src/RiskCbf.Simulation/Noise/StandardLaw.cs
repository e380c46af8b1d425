namespace RiskCbf.Simulation.Noise;

/// <summary>One of <see cref="StandardNoise.Laws"/>, with a given mean and covariance.</summary>
internal sealed class StandardLaw(string name, Disturbance moments) : NoiseLaw(name)
{
    public override NoiseSource Start(Random random) => (_, _, disturbance) =>
    {
        Span<double> standard = stackalloc double[disturbance.Length];
        StandardNoise.Fill(Name, random, standard);
        ApplyMoments(moments, standard, disturbance);
    };
}
