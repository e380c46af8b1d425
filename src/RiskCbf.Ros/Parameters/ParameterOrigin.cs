namespace RiskCbf.Ros.Parameters;

/// <summary>Where a value was written.</summary>
/// <param name="Source">A file's path, a <c>-p</c> rule, or empty for a request to the running node.</param>
/// <param name="Line">The line in a file, or zero.</param>
/// <param name="Layer">The source's place in the order of all sources. The later one wins.</param>
internal sealed record ParameterOrigin(string Source, int Line, int Layer)
{
    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;

    /// <summary>The text with this place before it.</summary>
    public string Locate(string text) => Source == "" ? text : $"{this}: {text}";

    public InputException Error(string cause) => new(Locate(cause));
}
