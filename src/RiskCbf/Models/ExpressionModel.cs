using RiskCbf.Expressions;
using RiskCbf.Models;

namespace RiskCbf;

/// <summary>
/// A plant written as one formula for each state. Without a backup policy they must be affine in the inputs.
/// </summary>
/// <remarks>
/// A formula has numbers, the names of states, inputs and constants, <c>dt</c>, <c>pi</c>, <c>+ - * / ^</c>, and the
/// functions sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, sqrt, abs, sign, min, max and pow.
/// </remarks>
public sealed class ExpressionModel : Model
{
    private const string NotAffine = "is not affine in the inputs: without backup.policy, each may only be added, "
        + "or multiplied by something without inputs";

    private readonly Term[] _next;

    // f and g if the model is affine in its inputs, and otherwise the next state.
    private readonly CompiledFormulas _compiled;

    internal ExpressionModel(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> formulas,
        bool areDerivatives,
        double dt,
        IReadOnlyDictionary<string, double>? constants,
        bool mustBeAffine = true)
        : base(states, inputs)
    {
        int n = Require.Dimension(StateCount, "model.states", "states");
        int m = Require.Dimension(InputCount, "model.inputs", "inputs");
        string setting = areDerivatives ? "model.derivative" : "model.next";
        Require.That(formulas.Count == n, setting, $"has {formulas.Count} formulas, but needs {n}: {OneForEachState}");
        Constants = DeclareNames(Require.Positive(dt, "dt"), constants);

        var parser = new Parser([.. states, .. inputs], Constants);
        _next = new Term[n];
        IsAffine = true;
        for (int i = 0; i < n; i++)
        {
            string place = $"for '{states[i]}' ";
            Term term = parser.Parse(formulas[i], setting, place);
            Term? nonAffine = Calculus.FirstNonAffine(term, n, m);
            if (nonAffine is not null && mustBeAffine)
            {
                throw Parser.Error(setting, place, formulas[i], nonAffine.Position, NotAffine);
            }

            IsAffine &= nonAffine is null;
            _next[i] = areDerivatives ? Term.Variable(i) + term * dt : term;
        }

        // For formulas that are affine in u, g is their gradient in u, and f is their value at u = 0.
        Term[] gain = [.. _next.SelectMany(term => Calculus.Gradient(term, n, m))];
        Term[] drift = [.. _next.Select(term => Calculus.AtZero(term, n, m))];
        _compiled = new CompiledFormulas(IsAffine ? [.. drift, .. gain] : _next, setting);
        Structure = LinearParts(drift, gain);
    }

    internal override bool IsAffine { get; }

    internal override double? StepLength => Constants["dt"];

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

    /// <summary>As <see cref="FromNext"/>, but the inputs may appear in any way. It needs a backup policy.</summary>
    /// <inheritdoc cref="FromNext" path="/param"/>
    public static ExpressionModel NonAffineFromNext(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> next,
        double dt,
        IReadOnlyDictionary<string, double>? constants = null) =>
        new(states, inputs, next, areDerivatives: false, dt, constants, mustBeAffine: false);

    /// <summary>
    /// As <see cref="FromDerivative"/>, but the inputs may appear in any way. It needs a backup policy.
    /// </summary>
    /// <inheritdoc cref="FromDerivative" path="/param"/>
    public static ExpressionModel NonAffineFromDerivative(
        IReadOnlyList<string> states,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> derivative,
        double dt,
        IReadOnlyDictionary<string, double>? constants = null) =>
        new(states, inputs, derivative, areDerivatives: true, dt, constants, mustBeAffine: false);

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        if (!IsAffine)
        {
            throw new InvalidOperationException("The model is not affine in its inputs.");
        }

        Span<double> results = stackalloc double[drift.Length + gain.Length];
        _compiled.Evaluate(x, results);
        results[..drift.Length].CopyTo(drift);
        results[drift.Length..].CopyTo(gain);
    }

    private protected override Term[] Formulas() => _next;

    private protected override void WriteNext(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> next)
    {
        if (IsAffine)
        {
            base.WriteNext(state, input, next);
            return;
        }

        Span<double> variables = stackalloc double[state.Length + input.Length];
        state.CopyTo(variables);
        input.CopyTo(variables[state.Length..]);
        _compiled.Evaluate(variables, next);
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
