using RiskCbf.Expressions;

namespace RiskCbf.Simulation.Runs;

/// <summary>Writes the nominal command for a state and a time. Several threads call it at once.</summary>
internal delegate void NominalLaw(ReadOnlySpan<double> state, double time, Span<double> nominal);

/// <summary>A controller that is given as one formula for each input.</summary>
internal static class NominalFormulas
{
    private const string Option = "--nominal";

    public static NominalLaw Compile(string[] formulas, Model model)
    {
        Require.That(
            formulas.Length == model.InputCount,
            Option,
            $"is given {formulas.Length} times, but needs {model.OneForEachInput}");

        // A state or a constant that is named t hides the time.
        string timeName = model.Constants.ContainsKey("t") ? "time" : "t";
        var parser = new Parser([timeName, .. model.StateNames], model.Constants);
        var compiled = new CompiledFormulas([.. formulas.Select(formula => parser.Parse(formula, Option))], Option);
        return (state, time, nominal) =>
        {
            Span<double> variables = stackalloc double[1 + state.Length];
            variables[0] = time;
            state.CopyTo(variables[1..]);
            compiled.Evaluate(variables, nominal);
        };
    }
}
