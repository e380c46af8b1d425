using RiskCbf.Expressions;
using RiskCbf.Models;

namespace RiskCbf;

/// <summary>A plant written as one formula for each state. The formulas must be affine in the inputs.</summary>
/// <remarks>
/// A formula has numbers, the names of states, inputs and constants, <c>dt</c>, <c>pi</c>, <c>+ - * / ^</c>, and the
/// functions sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, sqrt, abs, sign, min, max and pow.
/// </remarks>
public sealed class ExpressionModel : Model
{
    private readonly CompiledFormulas _driftAndGain;

    private ExpressionModel(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> formulas,
        bool areDerivatives,
        double dt,
        IReadOnlyDictionary<string, double>? constants)
        : base(states, inputs)
    {
        int n = Require.Dimension(StateCount, "model.states", "states");
        int m = Require.Dimension(InputCount, "model.inputs", "inputs");
        string setting = areDerivatives ? "model.derivative" : "model.next";
        Require.That(formulas.Count == n, setting, $"has {formulas.Count} formulas, but needs {n}: {OneForEachState}");
        Constants = DeclareNames(Require.Positive(dt, "dt"), constants);

        var parser = new Parser([.. states, .. inputs], Constants);
        var next = new Term[n];
        for (int i = 0; i < n; i++)
        {
            string place = $"for '{states[i]}' ";
            Term term = parser.Parse(formulas[i], setting, place);
            if (Calculus.FirstNonAffine(term, n, m) is { } nonAffine)
            {
                throw Parser.Error(setting, place, formulas[i], nonAffine.Position,
                    "is not affine in the inputs: each may only be added, or multiplied by something without inputs");
            }

            next[i] = areDerivatives ? Term.Variable(i) + term * dt : term;
        }

        // The formulas are affine in u, so g is their gradient in u, and f is their value at u = 0.
        Term[] gain = [.. next.SelectMany(term => Calculus.Gradient(term, n, m))];
        Term[] drift = [.. next.Select(term => Calculus.AtZero(term, n, m))];
        _driftAndGain = new CompiledFormulas([.. drift, .. gain], setting);
        Structure = LinearParts(drift, gain);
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
        IReadOnlyDictionary<string, double>? constants = null) =>
        new(states, inputs, next, areDerivatives: false, dt, constants);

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
        IReadOnlyDictionary<string, double>? constants = null) =>
        new(states, inputs, derivative, areDerivatives: true, dt, constants);

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        Span<double> results = stackalloc double[drift.Length + gain.Length];
        _driftAndGain.Evaluate(x, results);
        results[..drift.Length].CopyTo(drift);
        results[drift.Length..].CopyTo(gain);
    }

    private static ModelStructure LinearParts(Term[] drift, Term[] gain)
    {
        int n = drift.Length;
        var a = new double[n * n];
        var c = new double[n];
        for (int i = 0; i < n; i++)
        {
            Span<double> row = a.AsSpan(i * n, n);
            if (Calculus.Degree(drift[i], 0, n) > 1)
            {
                row.Fill(double.NaN);
                continue;
            }

            Term[] gradient = Calculus.Gradient(drift[i], 0, n);
            for (int j = 0; j < n; j++)
            {
                row[j] = gradient[j].Value;
            }

            c[i] = Calculus.AtZero(drift[i], 0, n).Value;
        }

        // The value of a term that is not constant is NaN, which is how B marks it too.
        double[] b = [.. gain.Select(term => term.Value)];
        return new ModelStructure(a, b, c);
    }

    private static void DeclareName(string name, string setting, HashSet<string> taken)
    {
        Require.That(Parser.IsName(name), setting,
            $"has the name '{name}'; a name is letters, digits and '_', and does not start with a digit");
        bool isNew = taken.Add(name);
        Require.That(isNew, setting, $"has the name '{name}', which is already taken");
    }

    /// <summary>Checks that every name is usable and used once, and returns the constants with dt among them.</summary>
    private Dictionary<string, double> DeclareNames(double dt, IReadOnlyDictionary<string, double>? constants)
    {
        Dictionary<string, double> all = constants?.ToDictionary() ?? [];
        HashSet<string> taken = ["dt", "pi"];
        foreach (string name in StateNames)
        {
            DeclareName(name, "model.states", taken);
        }

        foreach (string name in InputNames)
        {
            DeclareName(name, "model.inputs", taken);
        }

        foreach (var (name, value) in all)
        {
            string setting = $"model.constants.{name}";
            DeclareName(name, setting, taken);
            Require.Finite(value, setting);
        }

        all["dt"] = dt;
        return all;
    }
}
