using RiskCbf.Expressions;
using RiskCbf.Nodes.Pendulum;
using RiskCbf.Nodes.Setup;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Simulate;

/// <summary>Writes the nominal command for a state and a time. Several threads call it at once.</summary>
internal delegate void NominalLaw(ReadOnlySpan<double> state, double time, Span<double> nominal);

/// <summary>What every run of a simulation has in common.</summary>
internal sealed record Scenario(FilterSetup Setup, double[] Start, NominalLaw Law, int Steps, NoiseLaw Noise, long Seed)
{
    private const double DefaultSeconds = 8;
    private const int MostSteps = 100_000_000;

    /// <summary>The pendulum's start, law and duration come from its sections of the files, unless they are given.</summary>
    public static Scenario Create(Config config, double[]? start, string[] formulas, double? seconds, NoiseLaw noise, long seed)
    {
        FilterSetup setup = config.Setup;
        NominalLaw? law = formulas.Length > 0 ? Compile(formulas, setup.Model.Model) : null;
        if (setup.ModelType == "pendulum")
        {
            PendulumSetup plant = config.Section(PendulumSetup.NodeName, reader => new PendulumSetup(reader));
            double[] gains = config.Section(NominalControllerNode.NodeName, NominalControllerNode.ReadGains);
            start ??= plant.InitialState;
            seconds ??= plant.Duration > 0 ? plant.Duration : null;
            law ??= (state, _, nominal) => nominal[0] = NominalControllerNode.Law(gains, state);
        }

        if (start is null || law is null)
        {
            throw new InputException($"the model '{setup.ModelType}' needs --start, with a value for each state "
                + $"({string.Join(", ", setup.Model.Model.StateNames)}), and a --nominal formula for each input "
                + $"({string.Join(", ", setup.Model.Model.InputNames)})");
        }

        double steps = Math.Round((seconds ?? DefaultSeconds) / setup.Dt);
        Require.That(steps is >= 1 and <= MostSteps, "--duration", $"gives {steps} steps, but a run has 1 to {MostSteps}");
        return new Scenario(setup, start, law, (int)steps, noise, seed);
    }

    private static NominalLaw Compile(string[] formulas, Model model)
    {
        const string Option = "--nominal";
        Require.That(formulas.Length == model.InputCount, Option, $"is given {formulas.Length} times, but needs {model.OneForEachInput}");

        // A state or a constant that is named t hides the time.
        var parser = new Parser([model.Constants.ContainsKey("t") ? "time" : "t", .. model.StateNames], model.Constants);
        var tape = new Tape([.. formulas.Select(formula => parser.Parse(formula, Option))], Option);
        return (state, time, nominal) =>
        {
            Span<double> variables = stackalloc double[1 + state.Length];
            variables[0] = time;
            state.CopyTo(variables[1..]);
            tape.Evaluate(variables, nominal);
        };
    }
}
