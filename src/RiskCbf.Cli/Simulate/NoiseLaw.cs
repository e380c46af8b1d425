using RiskCbf.Numerics;
using RiskCbf.Simulation.Noise;

namespace RiskCbf.Cli.Simulate;

/// <summary>A law for the disturbance of a simulation. Several threads draw from it at once.</summary>
internal abstract class NoiseLaw(string name)
{
    public static readonly string[] Names = [.. StandardNoise.Laws, WorstCaseLaw.LawName];

    public string Name => name;

    /// <summary>The named law with the disturbance's mean and covariance. <c>none</c> is the mean alone.</summary>
    public static NoiseLaw Of(string name, Disturbance disturbance) =>
        name == WorstCaseLaw.LawName ? new WorstCaseLaw(disturbance) : new IndependentLaw(name, disturbance);

    /// <param name="random">The run's generator.</param>
    /// <param name="slope">The gradient of the barrier that is most at risk, for a law that aims at it.</param>
    /// <param name="epsilon">That barrier's ε.</param>
    /// <param name="w">Receives the disturbance.</param>
    public abstract void Draw(Random random, ReadOnlySpan<double> slope, double epsilon, Span<double> w);

    /// <summary>w = mean + S ξ, for a ξ with zero mean and unit covariance.</summary>
    protected static void Colour(Disturbance disturbance, ReadOnlySpan<double> white, Span<double> w)
    {
        Dense.Multiply(disturbance.Factor, white, w);
        Dense.AddScaled(w, 1, disturbance.Mean);
    }

    private sealed class IndependentLaw(string name, Disturbance disturbance) : NoiseLaw(name)
    {
        public override void Draw(Random random, ReadOnlySpan<double> slope, double epsilon, Span<double> w)
        {
            Span<double> white = stackalloc double[w.Length];
            foreach (ref double value in white)
            {
                value = StandardNoise.Draw(Name, random);
            }

            Colour(disturbance, white, w);
        }
    }

    /// <summary>
    /// The law that makes the guarantee tight. Against the barrier it pushes by <c>sqrt((1−p)/p)</c> standard
    /// deviations with a probability p just under ε, and gives way by <c>sqrt(p/(1−p))</c> otherwise. In the other
    /// directions it is Gaussian.
    /// </summary>
    private sealed class WorstCaseLaw(Disturbance disturbance) : NoiseLaw(LawName)
    {
        public const string LawName = "worst_case";

        public override void Draw(Random random, ReadOnlySpan<double> slope, double epsilon, Span<double> w)
        {
            Span<double> white = stackalloc double[w.Length], inward = stackalloc double[w.Length];
            foreach (ref double value in white)
            {
                value = StandardNoise.Draw("gaussian", random);
            }

            double p = 0.99 * epsilon;
            double push = random.NextDouble() < p ? -WorstCaseCvar.Kappa(p) : 1 / WorstCaseCvar.Kappa(p);
            Dense.MultiplyTransposed(disturbance.Factor, slope, inward);
            if (Dense.Norm(inward) is > 0 and < double.PositiveInfinity and var spread)
            {
                Dense.AddScaled(white, (push - Dense.Dot(inward, white) / spread) / spread, inward);
            }

            Colour(disturbance, white, w);
        }
    }
}
