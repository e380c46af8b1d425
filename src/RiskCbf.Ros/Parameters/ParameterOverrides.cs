namespace RiskCbf.Ros.Parameters;

/// <summary>Whom a value was written for, which decides whether an unknown one may be another node's.</summary>
internal enum Audience
{
    /// <summary>Under this node's name, in a <c>-p</c> rule or in a request.</summary>
    ThisNode,

    /// <summary>Under a wildcard, in a file that names no node.</summary>
    AnyNode,

    /// <summary>Under a wildcard, in a file that also has sections for single nodes.</summary>
    SeveralNodes,
}

/// <summary>A value that a user gave a parameter.</summary>
internal sealed record ParameterOverride(
    string Name, WrittenValue Value, ParameterOrigin Origin, Audience Audience = Audience.ThisNode);

/// <summary>A file or rule that was given to this node but is keyed to another.</summary>
internal sealed record MissedSource(string Message, bool LooksMeantForThisNode);

/// <summary>The values that one node was given, each from the latest source that sets it. Immutable.</summary>
internal sealed class ParameterOverrides
{
    private readonly OrderedDictionary<string, ParameterOverride> _values = [];

    public ParameterOverrides(string files, IEnumerable<ParameterOverride> inOrder, IReadOnlyList<MissedSource> missed)
    {
        Files = files;
        Missed = missed;
        foreach (ParameterOverride value in inOrder)
        {
            _values[value.Name] = value;
        }
    }

    public static ParameterOverrides Empty { get; } = new("", [], []);

    /// <summary>The files' names, for a message about something that none of them sets.</summary>
    public string Files { get; }

    /// <summary>The sources keyed to other nodes. <see cref="ParameterReader"/> refuses to start with any.</summary>
    public IReadOnlyList<MissedSource> Missed { get; }

    public IReadOnlyCollection<ParameterOverride> Values => _values.Values;

    public ParameterOverride? Find(string name) => _values.GetValueOrDefault(name);

    /// <summary>
    /// For a node that needs no section of its own in every file, such as the simulated pendulum. A section that bears
    /// this node's name and misses its namespace is still refused.
    /// </summary>
    public ParameterOverrides AllowingFilesForOtherNodes() =>
        new(Files, Values, [.. Missed.Where(source => source.LooksMeantForThisNode)]);

    /// <summary>A copy with the changes as its newest layer. A null value unsets its parameter.</summary>
    /// <param name="changes">Names with values that <see cref="WrittenValue.Of"/> takes.</param>
    public ParameterOverrides With(params IEnumerable<(string Name, object? Value)> changes)
    {
        int newestLayer = Values.Select(value => value.Origin.Layer).DefaultIfEmpty().Max();
        var origin = new ParameterOrigin("", Line: 0, newestLayer + 1);
        var copy = new ParameterOverrides(Files, Values, Missed);
        foreach (var (name, value) in changes)
        {
            copy._values.Remove(name);
            if (value is not null)
            {
                copy._values.Add(name, new ParameterOverride(name, WrittenValue.Of(value), origin));
            }
        }

        return copy;
    }
}
