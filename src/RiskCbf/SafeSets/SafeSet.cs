using RiskCbf.Barriers;

namespace RiskCbf;

/// <summary>A set of states to stay in. It is a description only, and may serve any number of filters.</summary>
public abstract class SafeSet
{
    private protected SafeSet(string name)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        Name = name;
    }

    /// <summary>The name by which results and errors refer to this set.</summary>
    public string Name { get; }

    /// <summary>Overrides <see cref="FilterOptions.Alpha"/> for this set.</summary>
    public double? Alpha { get; init; }

    /// <summary>Overrides the tail's probability for this set. It has no effect under the expectation.</summary>
    public double? Epsilon { get; init; }

    /// <summary>Checks the set against the model, and makes its barriers for one filter.</summary>
    internal abstract IEnumerable<BarrierDefinition> Define(SetContext context);

    internal SetContext ContextIn(FilterOptions options)
    {
        double epsilon = Epsilon is { } own ? Require.Epsilon(own, Setting("epsilon")) : options.Risk.Epsilon;
        return new SetContext(
            options.Model,
            options.Disturbance,
            Alpha is { } alpha ? Require.Alpha(alpha, Setting("alpha")) : options.Alpha,
            options.Risk == RiskMeasure.Expectation ? 1 : epsilon);
    }

    private protected string Setting(string key) => $"{Name}.{key}";

    private protected double[] PerState(double[] values, string key, SetContext context) =>
        Require.Length(values, context.Model.StateCount, Setting(key), context.Model.OneForEachState);
}

/// <summary>What a set needs to know of its filter. ε is 1 under the expectation.</summary>
internal sealed record SetContext(Model Model, Disturbance Disturbance, double Alpha, double Epsilon);

/// <summary>One barrier of a set.</summary>
/// <param name="Name">The set's name, with the face if it has several.</param>
/// <param name="Function">h</param>
/// <param name="Condition">Its condition, if that is not the usual one for such a function.</param>
/// <param name="SlopeAtBoundary">The least ‖∇h‖ on the boundary, if known, for use where ∇h vanishes.</param>
internal sealed record BarrierDefinition(
    string Name, BarrierFunction Function, Condition? Condition = null, double SlopeAtBoundary = 0);
