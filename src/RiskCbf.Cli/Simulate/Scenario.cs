using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Expressions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Simulate;

/// <summary>Writes the nominal command for a state and a time. Several threads call it at once.</summary>
internal delegate void NominalLaw(ReadOnlySpan<double> state, double time, Span<double> nominal);

/// <summary>Makes one run, whose noise depends on the seed and its number alone. It is for one thread.</summary>
internal delegate void ClosedLoop(long number, Tally tally, Trace? trace = null);

/// <summary>What every run of a simulation has in common.</summary>
internal abstract record Scenario(FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed)
{
    // A path that rides the boundary exactly is inside, whatever its last digits say.
    public const double Rounding = 1e-10;

    private const int MostSteps = 100_000_000;

    /// <summary>Where the runs take place, in words that follow "so many steps".</summary>
    public abstract string Setting { get; }

    /// <summary>How to read the table.</summary>
    public abstract string Legend { get; }

    /// <param name="options">The filter's options, or null for no filter. The input limits hold either way.</param>
    public abstract ClosedLoop CreateLoop(FilterOptions? options);

    /// <summary>Draws paths of the first run in the plane of the first two states.</summary>
    public abstract PlotModel Portrait(string title, params Curve[] paths);

    protected static int StepsIn(double seconds, FilterSetup setup)
    {
        double steps = Math.Round(seconds / setup.Dt);
        Require.That(
            steps is >= 1 and <= MostSteps, "--duration", $"gives {steps} steps, but a run has 1 to {MostSteps}");
        return (int)steps;
    }

    /// <summary>The controller that <c>--nominal</c> describes, or null if that was not given.</summary>
    protected static NominalLaw? Compile(string[] formulas, Model model)
    {
        const string Option = "--nominal";
        if (formulas.Length == 0)
        {
            return null;
        }

        Require.That(
            formulas.Length == model.InputCount,
            Option,
            $"is given {formulas.Length} times, but needs {model.OneForEachInput}");

        // A state or a constant that is named t hides the time.
        var parser =
            new Parser([model.Constants.ContainsKey("t") ? "time" : "t", .. model.StateNames], model.Constants);
        var compiled = new CompiledFormulas([.. formulas.Select(formula => parser.Parse(formula, Option))], Option);
        return (state, time, nominal) =>
        {
            Span<double> variables = stackalloc double[1 + state.Length];
            variables[0] = time;
            state.CopyTo(variables[1..]);
            compiled.Evaluate(variables, nominal);
        };
    }

    /// <summary>A run's own seed. No two runs share one, and seed 2 does not repeat the runs of seed 1.</summary>
    protected int SeedOf(long run) => (int)((((ulong)Seed * 0x9E3779B97F4A7C15) >> 32) + (ulong)run);
}
