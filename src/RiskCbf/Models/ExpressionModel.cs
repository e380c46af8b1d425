using RiskCbf.Expressions;

namespace RiskCbf;

/// <summary>A plant written as one formula for each state. The formulas must be affine in the inputs.</summary>
/// <remarks>
/// A formula has numbers, the names of states, inputs and constants, <c>dt</c>, <c>pi</c>, <c>+ - * / ^</c>, and the
/// functions sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, sqrt, abs, sign, min, max and pow.
/// </remarks>
public sealed class ExpressionModel : Model
{
    private readonly Tape _tape;

    private ExpressionModel(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> formulas,
        bool derivatives,
        double dt,
        IReadOnlyDictionary<string, double>? constants)
        : base(states, inputs)
    {
        int n = Require.Dimension(StateCount, "model.states", "states");
        int m = Require.Dimension(InputCount, "model.inputs", "inputs");
        string setting = derivatives ? "model.derivative" : "model.next";
        Require.That(formulas.Count == n, setting, $"has {formulas.Count} formulas, but needs {n}: {OneForEachState}");
        Constants = Declare(Require.Positive(dt, "dt"), constants);

        var parser = new Parser([.. states, .. inputs], Constants);
        var next = new Term[n];
        for (int i = 0; i < n; i++)
        {
            string place = $"for '{states[i]}' ";
            Term term = parser.Parse(formulas[i], setting, place);
            if (Calculus.FirstNonAffine(term, n, m) is { } culprit)
            {
                throw Parser.Error(setting, place, formulas[i], culprit.Position,
                    "is not affine in the inputs: each may only be added, or multiplied by something without inputs");
            }

            next[i] = derivatives ? Term.Variable(i) + term * dt : term;
        }

        Term[] gain = [.. next.SelectMany(term => Calculus.Gradient(term, n, m))];
        Term[] drift = [.. next.Select(term => Calculus.AtZero(term, n, m))];
        _tape = new Tape([.. drift, .. gain], setting);
        bool[] affine = [.. drift.Select(term => Calculus.Degree(term, 0, n) <= 1)];
        Structure = new ModelStructure(
            [.. drift.SelectMany(
                (term, i) => Calculus.Gradient(term, 0, n).Select(a => affine[i] ? a.Value : double.NaN))],
            [.. gain.Select(term => term.Value)],
            [.. drift.Select((term, i) => affine[i] ? Calculus.AtZero(term, 0, n).Value : 0)]);
    }

    internal override ModelStructure Structure { get; }

    internal override IReadOnlyDictionary<string, double> Constants { get; }

    /// <summary>A plant in discrete time.</summary>
    /// <param name="states">The names of the states.</param>
    /// <param name="inputs">The names of the inputs.</param>
    /// <param name="next">For each state, its value one step later.</param>
    /// <param name="dt">The length of a step, in seconds.</param>
    /// <param name="constants">Named numbers for these formulas and for those of the safe sets.</param>
    public static ExpressionModel FromNext(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> next,
        double dt,
        IReadOnlyDictionary<string, double>? constants = null) => new(states, inputs, next, false, dt, constants);

    /// <summary>A plant in continuous time, stepped by Euler's method: <c>x⁺ = x + dt · derivative</c>.</summary>
    /// <param name="states">The names of the states.</param>
    /// <param name="inputs">The names of the inputs.</param>
    /// <param name="derivative">For each state, its rate of change.</param>
    /// <param name="dt">The length of a step, in seconds.</param>
    /// <param name="constants">Named numbers for these formulas and for those of the safe sets.</param>
    public static ExpressionModel FromDerivative(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> derivative,
        double dt,
        IReadOnlyDictionary<string, double>? constants = null) => new(states, inputs, derivative, true, dt, constants);

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        Span<double> results = stackalloc double[drift.Length + gain.Length];
        _tape.Evaluate(x, results);
        results[..drift.Length].CopyTo(drift);
        results[drift.Length..].CopyTo(gain);
    }

    /// <summary>Checks that every name is usable and used once, and returns the constants with dt among them.</summary>
    private Dictionary<string, double> Declare(double dt, IReadOnlyDictionary<string, double>? constants)
    {
        Dictionary<string, double> all = constants?.ToDictionary() ?? [];
        HashSet<string> taken = ["dt", "pi"];
        foreach (var (name, setting) in StateNames.Select(name => (name, "model.states"))
            .Concat(InputNames.Select(name => (name, "model.inputs")))
            .Concat(all.Keys.Select(name => (name, $"model.constants.{name}"))))
        {
            Require.That(Parser.IsName(name), setting,
                $"has the name '{name}'; a name is letters, digits and '_', and does not start with a digit");
            Require.That(taken.Add(name), setting, $"has the name '{name}', which is already taken");
            Require.Finite(all.GetValueOrDefault(name), setting);
        }

        all["dt"] = dt;
        return all;
    }
}
