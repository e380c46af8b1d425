using RiskCbf.Expressions;

namespace RiskCbf;

/// <summary>What the sensors report of a plant whose state is not measured as it is: <c>y = c(x) + noise</c>.</summary>
public sealed class Measurement
{
    internal const string Setting = "state.measured";
    internal const string NoiseSetting = "state.measurement_stddev";

    /// <summary>Describes the sensors.</summary>
    /// <param name="formulas">For each value that is reported, a formula of the states and the constants.</param>
    /// <param name="stddev">The standard deviation of each value's noise, which is independent of the others'.</param>
    public Measurement(IReadOnlyList<string> formulas, ReadOnlySpan<double> stddev)
    {
        ArgumentNullException.ThrowIfNull(formulas);
        Formulas = [.. formulas];
        Require.Dimension(Formulas.Count, Setting, "values");
        StdDev = Require.Length(stddev, Formulas.Count, NoiseSetting, $"one for each formula of {Setting}");
        Covariance = Disturbance.DiagonalCovariance(stddev, NoiseSetting);
    }

    /// <summary>The formula for each value that is reported.</summary>
    public IReadOnlyList<string> Formulas { get; }

    /// <summary>The standard deviation of each value's noise.</summary>
    public IReadOnlyList<double> StdDev { get; }

    /// <summary>A guess of the state before the first measurement. Zero if left out.</summary>
    public IReadOnlyList<double>? InitialState { get; init; }

    /// <summary>
    /// The standard deviation of that guess. If it is left out, the filter falls back until the measurements have
    /// revealed every state.
    /// </summary>
    public IReadOnlyList<double>? InitialStdDev { get; init; }

    internal double[] Covariance { get; }

    /// <summary>The formulas, in the states.</summary>
    internal Term[] Parse(Model model)
    {
        var parser = new Parser(model.StateNames, model.Constants);
        Term[] terms = [.. Formulas.Select(text => parser.Parse(text, Setting))];
        foreach (var (text, term) in Formulas.Zip(terms))
        {
            Require.That(!term.IsConstant, Setting, $"has \"{text}\", which does not depend on any state");
        }

        return terms;
    }
}
