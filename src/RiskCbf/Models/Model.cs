using System.Collections.ObjectModel;
using RiskCbf.Expressions;
using RiskCbf.Models;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>
/// A plant <c>x⁺ = f(x) + g(x)u + w</c>, or with a backup policy any <c>x⁺ = f(x, u) + w</c>. A model never changes,
/// and may serve any number of filters.
/// </summary>
public abstract class Model
{
    private protected Model(IEnumerable<string> states, IEnumerable<string> inputs)
    {
        StateNames = [.. states];
        InputNames = [.. inputs];
        StateCount = StateNames.Count;
        InputCount = InputNames.Count;
    }

    /// <summary>The names of the elements of x.</summary>
    public IReadOnlyList<string> StateNames { get; }

    /// <summary>The names of the elements of u.</summary>
    public IReadOnlyList<string> InputNames { get; }

    /// <summary>The length of x.</summary>
    public int StateCount { get; }

    /// <summary>The length of u.</summary>
    public int InputCount { get; }

    internal abstract ModelStructure Structure { get; }

    /// <summary>Named numbers that a set's formula may use.</summary>
    internal virtual IReadOnlyDictionary<string, double> Constants => ReadOnlyDictionary<string, double>.Empty;

    /// <summary>The length of a step in seconds, if the model was given one.</summary>
    internal virtual double? StepLength => null;

    /// <summary>Whether the next state is <c>f(x) + g(x)u</c>. <see cref="Evaluate"/> needs that.</summary>
    internal virtual bool IsAffine => true;

    internal string OneForEachState => $"one for each state ({string.Join(", ", StateNames)})";

    internal string OneForEachInput => $"one for each input ({string.Join(", ", InputNames)})";

    /// <summary>Writes the next state without any disturbance.</summary>
    /// <param name="state">x</param>
    /// <param name="input">u</param>
    /// <param name="next">The result. It may be the same memory as <paramref name="state"/>.</param>
    public void Advance(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> next)
    {
        RequireLengths(state.Length, input.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(next.Length, StateCount);
        WriteNext(state, input, next);
    }

    /// <summary>The mean of the next state, as formulas in the states and then the inputs.</summary>
    internal Term[] NextState(ReadOnlySpan<double> disturbanceMean) =>
        [.. Formulas().Zip(disturbanceMean.ToArray(), (term, mean) => term + mean)];

    /// <summary>
    /// Reads formulas whose variables are the states and then the time. A name of the model's own hides <c>t</c>.
    /// </summary>
    internal Parser ParserOfStatesAndTime(double? dt)
    {
        Dictionary<string, double> constants = Constants.ToDictionary();
        if (dt is not { } step)
        {
            return new Parser(StateNames, constants);
        }

        constants.TryAdd("dt", step);
        bool isTaken = constants.ContainsKey("t") || StateNames.Contains("t") || InputNames.Contains("t");
        return new Parser(isTaken ? StateNames : [.. StateNames, "t"], constants);
    }

    /// <summary>The next state, as formulas in the states and then the inputs.</summary>
    private protected virtual Term[] Formulas() =>
        throw new FilterConfigurationException("model.type", "must be a plant that is written as equations");

    private protected virtual void WriteNext(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> next)
    {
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
