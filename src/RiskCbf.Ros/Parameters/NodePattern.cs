using RiskCbf.Ros.Arguments;

namespace RiskCbf.Ros.Parameters;

/// <summary>The key that says which nodes a section is for. <c>*</c> is one level of a name, <c>**</c> any.</summary>
internal sealed class NodePattern
{
    private readonly string[] _levels;

    private NodePattern(string[] levels) => _levels = levels;

    public static NodePattern EveryNode { get; } = new(["**"]);

    /// <summary>The last level: a node's name or a wildcard.</summary>
    public string Name => _levels[^1];

    public bool NamesANode => !IsWildcard(Name);

    /// <summary>Whether this is a name alone, which matches only a node outside every namespace.</summary>
    public bool IsBareName => _levels.Length == 1 && NamesANode;

    /// <summary>Reads a key such as <c>safety_filter</c> or <c>/robot1/**</c>. Null if it is malformed.</summary>
    public static NodePattern? TryParse(string key)
    {
        string[] levels = (key.StartsWith('/') ? key[1..] : key).Split('/');
        return levels.All(level => IsWildcard(level) || RemapRule.IsToken(level)) ? new(levels) : null;
    }

    public bool Matches(string fullName)
    {
        // reached[i]: the levels of the pattern so far can stand for the first i levels of the name.
        string[] name = fullName.Split('/', StringSplitOptions.RemoveEmptyEntries);
        bool[] reached = [true, .. new bool[name.Length]];
        foreach (string level in _levels)
        {
            bool[] before = reached;
            reached = new bool[before.Length];
            for (int i = 0; i < reached.Length; i++)
            {
                reached[i] = level == "**"
                    ? before[i] || (i > 0 && reached[i - 1])
                    : i > 0 && before[i - 1] && (level == "*" || level == name[i - 1]);
            }
        }

        return reached[^1];
    }

    /// <summary>The shortest full name that matches and ends in <paramref name="name"/>, if there is one.</summary>
    public string? Example(string name) => NamesANode && Name != name
        ? null
        : string.Concat(_levels[..^1].Where(level => level != "**").Append(name).Select(level => "/" + level));

    public override string ToString() => "/" + string.Join('/', _levels);

    private static bool IsWildcard(string level) => level is "*" or "**";
}
