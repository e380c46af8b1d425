using MathNet.Numerics.Distributions;
using RiskCbf.Barriers;
using RiskCbf.Numerics;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Bounds on the chance of <c>h &lt; 0</c> at one given step, while the condition is met in every step. A face's h is
/// then at least its settling value plus <c>Σ αʲ q'w</c> over the past steps. Cantelli's inequality, or the normal
/// distribution, bounds that sum. NaN stands for no proved bound.
/// </summary>
/// <param name="AnyCorrelation">For errors that are correlated in any way.</param>
/// <param name="ConfiguredCorrelation">For errors whose correlation over k steps is at most ρᵏ.</param>
/// <param name="Independent">For independent errors. It is the only one that is known for a curved barrier.</param>
/// <param name="Gaussian">For Gaussian errors whose correlation over k steps is at most ρᵏ.</param>
internal sealed record OutsideProbability(
    double AnyCorrelation, double ConfiguredCorrelation, double Independent, double Gaussian)
{
    public static readonly OutsideProbability Unknown = new(double.NaN, double.NaN, double.NaN, double.NaN);

    // After this many times 1/(1 − α) steps, an error's effect is lost in rounding.
    private const int Memories = 60;
    private const int MostSteps = 1_000_000;

    public static OutsideProbability Of(Barrier barrier, Disturbance disturbance)
    {
        // CVaR is subadditive, so the sum of the steps' losses has no more risk than each was allowed.
        OutsideProbability fromRisk = Unknown with { Independent = barrier.Epsilon };
        Face[] chain = [.. barrier.LookaheadChain.OfType<Face>()];
        double steps = Memories / (1 - barrier.Alpha);
        if (chain.Length < barrier.LookaheadChain.Count || steps > MostSteps)
        {
            return fromRisk;
        }

        double settlesAt = 0;
        foreach (Face face in Enumerable.Reverse(chain))
        {
            double margin = new FaceCondition(face, barrier.Disturbance, barrier.Epsilon).Margin;
            settlesAt = (settlesAt + margin) / (1 - barrier.Alpha);
        }

        double[] weights = ErrorWeights(chain, disturbance, barrier.Alpha, (int)steps);
        double stddev = StdDevOfSum(weights, Math.Max(disturbance.Correlation, 0));
        double configured = WorstCaseCvar.ChanceBelowZero(settlesAt, stddev);
        return new OutsideProbability(
            AnyCorrelation: WorstCaseCvar.ChanceBelowZero(settlesAt, weights.Sum()),
            ConfiguredCorrelation: configured,
            Independent: configured,
            Gaussian: stddev > 0 ? Normal.CDF(0, 1, -settlesAt / stddev) : 0);
    }

    /// <summary>The bounds for being outside any of several barriers, by Boole's inequality.</summary>
    public static OutsideProbability Union(IReadOnlyList<OutsideProbability> bounds) => new(
        Math.Min(bounds.Sum(each => each.AnyCorrelation), 1),
        Math.Min(bounds.Sum(each => each.ConfiguredCorrelation), 1),
        Math.Min(bounds.Sum(each => each.Independent), 1),
        Math.Min(bounds.Sum(each => each.Gaussian), 1));

    /// <summary>For each age of an error, the standard deviation of what is left of it in h.</summary>
    private static double[] ErrorWeights(Face[] chain, Disturbance disturbance, double alpha, int steps)
    {
        // Each function of the chain keeps α of its own deviation, and takes on that of the next.
        double[][] effects = [.. chain.Select(face => face.Normal.ToArray())];
        var weights = new double[steps];
        for (int age = 0; age < steps; age++)
        {
            weights[age] = disturbance.StdDevAlong(effects[0]);
            for (int link = 0; link < effects.Length; link++)
            {
                effects[link] = Dense.Scaled(alpha, effects[link]);
                if (link + 1 < effects.Length)
                {
                    Dense.AddScaled(effects[link], 1, effects[link + 1]);
                }
            }
        }

        return weights;
    }

    /// <summary>The most that a sum of terms with these standard deviations can have, under a correlation ρᵏ.</summary>
    private static double StdDevOfSum(double[] weights, double correlation)
    {
        double variance = 0;
        double earlier = 0;
        foreach (double weight in weights)
        {
            variance += weight * (weight + 2 * earlier);
            earlier = correlation * (earlier + weight);
        }

        return Math.Sqrt(variance);
    }
}
