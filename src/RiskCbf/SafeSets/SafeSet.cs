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

    /// <summary>The dotted name of one of this set's settings.</summary>
    internal string Setting(string key) => $"{Name}.{key}";

    private protected double[] PerState(double[] values, string key, SetContext context) =>
        Require.Length(values, context.Model.StateCount, Setting(key), context.Model.OneForEachState);
}
