using RiskCbf.Simulation.Noise;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.Runs;

/// <summary>What the user has asked to simulate. What is null was not given, and is the plant's to choose.</summary>
/// <param name="Setup">The filter.</param>
/// <param name="Noise">The law of the disturbance.</param>
/// <param name="Seed">The same seed gives the same runs.</param>
/// <param name="ParametersOf">What the parameter files set for another node, by its name.</param>
internal sealed record ScenarioRequest(
    FilterSetup Setup, NoiseLaw Noise, long Seed, Func<string, ParameterOverrides> ParametersOf)
{
    private const int MostSteps = 100_000_000;

    public double[]? Start { get; init; }

    public NominalLaw? Controller { get; init; }

    /// <summary>The length of a run.</summary>
    public double? Seconds { get; init; }

    /// <summary>Reads the section of a simulated plant or controller from the parameter files.</summary>
    public T Section<T>(string node, Func<ParameterReader, T> read) =>
        new Configuration<T>(ParametersOf(node), read).Value;

    /// <summary>The length of a run, in steps.</summary>
    public int Steps(double defaultSeconds)
    {
        double steps = Math.Round((Seconds ?? defaultSeconds) / Setup.Dt);
        Require.That(
            steps is >= 1 and <= MostSteps, "--duration", $"gives {steps} steps, but a run has 1 to {MostSteps}");
        return (int)steps;
    }
}
