using RiskCbf.Simulation.Noise;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.Runs;

/// <summary>Is shown each step of a run. The spans are valid only during the call.</summary>
internal delegate void StepObserver(
    double time, ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, ReadOnlySpan<double> command, double h);

/// <summary>Makes one run, whose noise depends on the seed and its number alone. It is for one thread.</summary>
internal delegate void ClosedLoop(long number, Tally tally, StepObserver? observer = null);

/// <summary>A plant, a controller and a law of noise: what every run of a simulation has in common.</summary>
internal abstract record Scenario(FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed)
{
    /// <summary>A path that rides the boundary exactly is inside, whatever its last digits say.</summary>
    public const double Rounding = 1e-10;

    /// <summary>The state in which each run starts.</summary>
    public required double[] Start { get; init; }

    /// <summary>Where the runs take place, in words that follow "so many steps".</summary>
    public abstract string Setting { get; }

    /// <summary>How to read the table of results.</summary>
    public abstract string Legend { get; }

    /// <summary>The surroundings of the first run, or null if the safe sets are all that there is to draw.</summary>
    public virtual FloorPlan? FloorPlan => null;

    /// <param name="options">The filter's options, or null for no filter. The input limits hold either way.</param>
    public abstract ClosedLoop CreateLoop(FilterOptions? options);

    /// <summary>A run's own seed. No two runs share one, and seed 2 does not repeat the runs of seed 1.</summary>
    protected int SeedOf(long run)
    {
        // Fibonacci hashing puts neighbouring seeds far apart.
        const ulong GoldenRatio = 0x9E3779B97F4A7C15;
        ulong first = ((ulong)Seed * GoldenRatio) >> 32;
        return (int)(first + (ulong)run);
    }
}
