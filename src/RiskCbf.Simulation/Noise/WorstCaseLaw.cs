using RiskCbf.Numerics;

namespace RiskCbf.Simulation.Noise;

/// <summary>
/// The law that makes the guarantee tight. Against the barrier it pushes by <c>sqrt((1−p)/p)</c> standard deviations
/// with a probability p just under ε, and gives way by <c>sqrt(p/(1−p))</c> otherwise. In the other directions it is
/// Gaussian.
/// </summary>
internal sealed class WorstCaseLaw(Disturbance moments) : NoiseLaw(LawName)
{
    public const string LawName = "worst_case";

    public override bool AimsAtBarrier => true;

    public override NoiseSource Start(Random random) => (gradient, epsilon, disturbance) =>
    {
        Span<double> standard = stackalloc double[disturbance.Length];
        foreach (ref double value in standard)
        {
            value = StandardNoise.Draw("gaussian", random);
        }

        double probability = 0.99 * epsilon;
        double kappa = WorstCaseCvar.Kappa(probability);
        double push = random.NextDouble() < probability ? -kappa : 1 / kappa;

        // The part of the draw along the barrier's normal is replaced by the push.
        Span<double> normal = stackalloc double[disturbance.Length];
        Dense.MultiplyTransposed(moments.Factor, gradient, normal);
        double length = Dense.Norm(normal);
        if (length > 0 && double.IsFinite(length))
        {
            double drawn = Dense.Dot(normal, standard) / length;
            Dense.AddScaled(standard, (push - drawn) / length, normal);
        }

        ApplyMoments(moments, standard, disturbance);
    };
}
