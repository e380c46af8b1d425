using RiskCbf.Expressions;
using RiskCbf.Models;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>The plant <c>x⁺ = Ax + Bu + c</c>, with the states x0, x1, … and the inputs u0, u1, ….</summary>
public sealed class LinearModel : Model
{
    /// <summary>Describes the plant.</summary>
    /// <param name="a">A square matrix, row by row.</param>
    /// <param name="b">One row for each state and one column for each input, row by row.</param>
    /// <param name="c">One value for each state; zero if left out.</param>
    public LinearModel(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c = default)
        : this(Numbered("x", Require.Square(a, "model.a")), Numbered("u", CountInputs(a, b)), a, b, c)
    {
    }

    internal LinearModel(
        IEnumerable<string> states,
        IEnumerable<string> inputs,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c = default)
        : base(states, inputs)
    {
        double[] offset = c.IsEmpty
            ? new double[StateCount]
            : Require.Length(c, StateCount, "model.c", OneForEachState);
        Structure = new ModelStructure(
            Require.Finite(a, "model.a"), Require.Finite(b, "model.b"), Require.Finite(offset, "model.c"));
    }

    internal override ModelStructure Structure { get; }

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        Dense.Multiply(Structure.A, x, drift);
        Dense.AddScaled(drift, 1, Structure.C);
        Structure.B.CopyTo(gain);
    }

    private protected override Term[] Formulas()
    {
        var next = new Term[StateCount];
        for (int i = 0; i < StateCount; i++)
        {
            double[] row =
                [.. Structure.A.AsSpan(i * StateCount, StateCount), .. Structure.B.AsSpan(i * InputCount, InputCount)];
            next[i] = Term.Combination(row, Term.Variable) + Structure.C[i];
        }

        return next;
    }

    private static IEnumerable<string> Numbered(string prefix, int count) =>
        Enumerable.Range(0, count).Select(i => prefix + i);

    private static int CountInputs(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int states = Require.Square(a, "model.a");
        Require.That(b.Length % states == 0, "model.b",
            $"has {b.Length} values, which do not make one row for each of the {states} states of model.a");
        return Require.Dimension(b.Length / states, "model.b", "inputs");
    }
}
