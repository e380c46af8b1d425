namespace RiskCbf.Simulation.Noise;

/// <summary>Draws from a log's own errors. It keeps their mean and their tails, but not their order.</summary>
internal sealed class ResampledLaw(double[][] errors) : NoiseLaw(LawName)
{
    public const string LawName = "resampled";

    public override NoiseSource Start(Random random) =>
        (_, _, disturbance) => errors[random.Next(errors.Length)].CopyTo(disturbance);
}
