using MathNet.Numerics.Distributions;

namespace RiskCbf.Simulation.Noise;

/// <summary>The laws from which simulations draw their disturbances.</summary>
internal static class StandardNoise
{
    public static readonly string[] Laws = ["none", "gaussian", "uniform", "student_t"];

    /// <summary>One draw with zero mean and unit variance, or zero for <c>none</c>.</summary>
    public static double Draw(string law, Random random) => Sampler(law)(random);

    /// <summary>What makes such draws, for a loop that would spend its time on comparing names.</summary>
    public static Func<Random, double> Sampler(string law) => law switch
    {
        "none" => _ => 0,
        "gaussian" => random => Normal.Sample(random, 0, 1),
        "uniform" => random => Math.Sqrt(3) * (2 * random.NextDouble() - 1),

        // Three degrees of freedom are the fewest whole ones that leave a variance, which is 3.
        "student_t" => random => StudentT.Sample(random, 0, 1, 3) / Math.Sqrt(3),
        _ => throw new ArgumentOutOfRangeException(nameof(law), law, "unknown law"),
    };
}
