namespace RiskCbf.Nodes.Setup;

/// <summary>A model's filter for a step that stands alone, as in a row of a CSV log or in a simulation.</summary>
internal interface IStepFilter
{
    /// <inheritdoc cref="SafetyFilter.Step(ReadOnlySpan{double}, ReadOnlySpan{double}, Span{double})"/>
    FilterResult Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command);
}

/// <summary>The library's filter as it is.</summary>
internal class PlainFilter(SafetyFilter core) : IStepFilter
{
    public SafetyFilter Core => core;

    public virtual FilterResult Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command) =>
        core.Step(state, nominal, command);
}
