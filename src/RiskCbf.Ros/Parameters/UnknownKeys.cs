namespace RiskCbf.Ros.Parameters;

/// <summary>Judges the keys that no declaration has claimed.</summary>
internal static class UnknownKeys
{
    /// <summary>Whether the key is the name with a slip in one of its parts.</summary>
    public static bool IsSlipFor(string key, string name)
    {
        string[] typed = key.Split('.');
        string[] meant = name.Split('.');
        if (typed.Length != meant.Length)
        {
            return false;
        }

        var differing = typed.Zip(meant).Where(pair => pair.First != pair.Second).ToList();
        return differing.Count == 1 && Spelling.Resembles(differing[0].First, differing[0].Second);
    }

    /// <summary>Whether the key could be meant for this node: misspelt, misplaced, or in one of its groups.</summary>
    public static bool Resembles(string key, string name) =>
        Spelling.Resembles(FirstPart(key), FirstPart(name))
        || Spelling.Resembles(key, name)
        || Spelling.Resembles(LastPart(key), LastPart(name));

    /// <summary>The error for an unknown key, with the nearest of the real names.</summary>
    public static InputException Error(ParameterOverride key, IReadOnlyCollection<string> names) =>
        key.Origin.Error($"unknown parameter {InputException.Quote(key.Name)}{Hint(key.Name, names)}");

    public static string FirstPart(string name) => name.Split('.')[0];

    private static string Hint(string key, IReadOnlyCollection<string> names)
    {
        string? meant = Spelling.Nearest(key, names.Where(name => IsSlipFor(key, name)))
            ?? Spelling.Nearest(key, names.Where(name => LastPart(name) == LastPart(key)));
        if (meant is not null)
        {
            return $"; did you mean '{meant}'?";
        }

        return names.Count > 0 ? $"; the nearest name in this configuration is '{Spelling.Nearest(key, names)}'" : "";
    }

    private static string LastPart(string name) => name[(name.LastIndexOf('.') + 1)..];
}
