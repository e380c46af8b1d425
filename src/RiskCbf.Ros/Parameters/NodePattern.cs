namespace RiskCbf.Ros.Parameters;

/// <summary>The key that says which nodes a section is for. <c>*</c> is one level of a name, <c>**</c> any.</summary>
internal sealed class NodePattern
{
    private const string OneLevel = "*";
    private const string AnyLevels = "**";

    private readonly string[] _levels;

    private NodePattern(string[] levels) => _levels = levels;

    public static NodePattern EveryNode { get; } = new([AnyLevels]);

    /// <summary>The last level: a node's name or a wildcard.</summary>
    public string Name => _levels[^1];

    public bool NamesANode => !IsWildcard(Name);

    /// <summary>Whether this is a name alone, which matches only a node outside every namespace.</summary>
    public bool IsBareName => _levels.Length == 1 && NamesANode;

    /// <summary>Reads a key such as <c>safety_filter</c> or <c>/robot1/**</c>. Null if it is malformed.</summary>
    public static NodePattern? TryParse(string key)
    {
        string relative = key.StartsWith('/') ? key[1..] : key;
        string[] levels = relative.Split('/');
        bool isValid = levels.All(level => IsWildcard(level) || RosNames.IsToken(level));
        return isValid ? new NodePattern(levels) : null;
    }

    public bool Matches(string fullName)
    {
        string[] name = fullName.Split('/', StringSplitOptions.RemoveEmptyEntries);

        // Entry i says whether the pattern's levels so far can stand for the first i levels of the name.
        bool[] matched = new bool[name.Length + 1];
        matched[0] = true;
        foreach (string level in _levels)
        {
            matched = level == AnyLevels ? MatchAnyLevels(matched) : MatchOneLevel(matched, level, name);
        }

        return matched[^1];
    }

    /// <summary>The shortest full name that matches and ends in <paramref name="name"/>, if there is one.</summary>
    public string? Example(string name)
    {
        if (NamesANode && Name != name)
        {
            return null;
        }

        var levels = _levels[..^1].Where(level => level != AnyLevels).Append(name);
        return "/" + string.Join('/', levels);
    }

    public override string ToString() => "/" + string.Join('/', _levels);

    private static bool IsWildcard(string level) => level is OneLevel or AnyLevels;

    private static bool[] MatchAnyLevels(bool[] before)
    {
        bool[] after = [.. before];
        for (int i = 1; i < after.Length; i++)
        {
            after[i] |= after[i - 1];
        }

        return after;
    }

    private static bool[] MatchOneLevel(bool[] before, string level, string[] name)
    {
        bool[] after = new bool[before.Length];
        for (int i = 0; i < name.Length; i++)
        {
            after[i + 1] = before[i] && (level == OneLevel || level == name[i]);
        }

        return after;
    }
}
