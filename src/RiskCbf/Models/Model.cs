using System.Collections.ObjectModel;
using RiskCbf.Models;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>A plant <c>x⁺ = f(x) + g(x)u + w</c>. A model never changes, and may serve any number of filters.</summary>
public abstract class Model
{
    private protected Model(IEnumerable<string> states, IEnumerable<string> inputs)
    {
        StateNames = [.. states];
        InputNames = [.. inputs];
    }

    /// <summary>The names of the elements of x.</summary>
    public IReadOnlyList<string> StateNames { get; }

    /// <summary>The names of the elements of u.</summary>
    public IReadOnlyList<string> InputNames { get; }

    /// <summary>The length of x.</summary>
    public int StateCount => StateNames.Count;

    /// <summary>The length of u.</summary>
    public int InputCount => InputNames.Count;

    internal abstract ModelStructure Structure { get; }

    /// <summary>Named numbers that a set's formula may use.</summary>
    internal virtual IReadOnlyDictionary<string, double> Constants => ReadOnlyDictionary<string, double>.Empty;

    internal string OneForEachState => $"one for each state ({string.Join(", ", StateNames)})";

    internal string OneForEachInput => $"one for each input ({string.Join(", ", InputNames)})";

    /// <summary>Writes <c>f(x) + g(x)u</c>, the next state without any disturbance.</summary>
    /// <param name="state">x</param>
    /// <param name="input">u</param>
    /// <param name="next">The result. It may be the same memory as <paramref name="state"/>.</param>
    public void Advance(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> next)
    {
        RequireLengths(state.Length, input.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(next.Length, StateCount);
        Span<double> drift = stackalloc double[StateCount];
        Span<double> gain = stackalloc double[StateCount * InputCount];
        Evaluate(state, drift, gain);
        Dense.Multiply(gain, input, next);
        Dense.AddScaled(next, 1, drift);
    }

    /// <summary>Writes f(x), and g(x) row by row.</summary>
    internal abstract void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain);

    internal void RequireLengths(int states, int inputs)
    {
        if (states != StateCount || inputs != InputCount)
        {
            throw new ArgumentException(
                $"The model has {StateCount} states and {InputCount} inputs, but was given {states} and {inputs}.");
        }
    }
}
