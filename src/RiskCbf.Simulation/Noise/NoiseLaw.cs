using RiskCbf.Numerics;

namespace RiskCbf.Simulation.Noise;

/// <summary>Draws the disturbances of one run, step by step.</summary>
/// <param name="gradient">That of the barrier which is most at risk, for a law that aims at it.</param>
/// <param name="epsilon">That barrier's ε.</param>
/// <param name="disturbance">Receives the step's disturbance.</param>
internal delegate void NoiseSource(ReadOnlySpan<double> gradient, double epsilon, Span<double> disturbance);

/// <summary>A law for the disturbance of a simulation. Several threads start runs from it at once.</summary>
internal abstract class NoiseLaw(string name)
{
    public static readonly string[] Names = [.. StandardNoise.Laws, WorstCaseLaw.LawName];

    public string Name => name;

    /// <summary>Whether its draws depend on the barrier's gradient and ε. If not, those need not be found.</summary>
    public virtual bool AimsAtBarrier => false;

    /// <summary>The named law with the disturbance's mean and covariance. <c>none</c> is the mean alone.</summary>
    public static NoiseLaw Of(string name, Disturbance moments) =>
        name == WorstCaseLaw.LawName ? new WorstCaseLaw(moments) : new StandardLaw(name, moments);

    /// <param name="random">The run's own generator.</param>
    public abstract NoiseSource Start(Random random);

    /// <summary>w = mean + Sξ, where SS' is the covariance and ξ has zero mean and unit covariance.</summary>
    protected static void ApplyMoments(Disturbance moments, ReadOnlySpan<double> standard, Span<double> disturbance)
    {
        Dense.Multiply(moments.Factor, standard, disturbance);
        Dense.AddScaled(disturbance, 1, moments.Mean);
    }
}
