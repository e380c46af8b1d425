using MathNet.Numerics.Distributions;

namespace RiskCbf.Simulation.Noise;

/// <summary>The laws from which simulations draw their disturbances.</summary>
internal static class StandardNoise
{
    public static readonly string[] Laws = ["none", "gaussian", "uniform", "student_t"];

    /// <summary>One draw with zero mean and unit variance, or zero for <c>none</c>.</summary>
    public static double Draw(string law, Random random) => law switch
    {
        "none" => 0,
        "gaussian" => Normal.Sample(random, 0, 1),
        "uniform" => Math.Sqrt(3) * (2 * random.NextDouble() - 1),

        // Three degrees of freedom are the fewest whole ones that leave a variance, which is 3.
        "student_t" => StudentT.Sample(random, 0, 1, 3) / Math.Sqrt(3),
        _ => throw new ArgumentOutOfRangeException(nameof(law), law, "unknown law"),
    };

    /// <summary>Makes an independent draw for each element.</summary>
    public static void Fill(string law, Random random, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = Draw(law, random);
        }
    }
}
