namespace RiskCbf.Ros.Parameters;

/// <summary>A piece of a YAML document.</summary>
/// <param name="Size">About how many values it holds with its aliases expanded. A long text counts as several.</param>
/// <param name="Depth">How many levels of lists and maps it has, with its aliases expanded.</param>
internal abstract record YamlItem(int Line, long Size, int Depth)
{
    protected static long SizeOfParent(IEnumerable<YamlItem> children) => 1 + children.Sum(child => child.Size);

    protected static int DepthOfParent(IEnumerable<YamlItem> children) =>
        1 + children.Select(child => child.Depth).DefaultIfEmpty().Max();
}

internal sealed record YamlScalar(int Line, ParameterScalar Value)
    : YamlItem(Line, Size: 1 + (Value.Text.Length / CharactersPerValue), Depth: 0)
{
    private const int CharactersPerValue = 16;

    /// <summary>Whether nothing at all was written, not even quotes.</summary>
    public bool IsBlank => Value.Text == "" && !Value.Quoted;
}

internal sealed record YamlList(int Line, List<YamlItem> Items)
    : YamlItem(Line, SizeOfParent(Items), DepthOfParent(Items))
{
    public bool HoldsRows => Items.Count > 0 && Items.All(item => item is YamlList);
}

internal sealed record YamlEntry(YamlScalar Key, YamlItem Value);

internal sealed record YamlMap(int Line, List<YamlEntry> Entries)
    : YamlItem(Line, SizeOfParent(KeysAndValues(Entries)), DepthOfParent(KeysAndValues(Entries)))
{
    private static IEnumerable<YamlItem> KeysAndValues(List<YamlEntry> entries) =>
        entries.SelectMany(entry => new[] { entry.Key, entry.Value });
}
