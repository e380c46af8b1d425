namespace RiskCbf.Ros.Parameters;

/// <summary>Judges the keys that no declaration has claimed.</summary>
internal static class UnknownKeys
{
    /// <summary>Whether the key is the name with a slip in one of its parts.</summary>
    public static bool IsSlipFor(string key, string name) =>
        key.Split('.') is var typed && name.Split('.') is var meant && typed.Length == meant.Length
        && typed.Zip(meant).Where(pair => pair.First != pair.Second).ToList() is [var (slip, word)]
        && Spelling.Resembles(slip, word);

    /// <summary>Whether the key could be meant for this node: misspelt, misplaced, or in one of its groups.</summary>
    public static bool Resembles(string key, string name) =>
        Spelling.Resembles(key.Split('.')[0], name.Split('.')[0])
        || Spelling.Resembles(key, name)
        || Spelling.Resembles(LastPart(key), LastPart(name));

    /// <summary>The error for an unknown key, with the nearest of the real names.</summary>
    public static InputException Error(ParameterOverride key, IReadOnlyCollection<string> names)
    {
        string? meant = Spelling.Nearest(key.Name, names.Where(name => IsSlipFor(key.Name, name)))
            ?? Spelling.Nearest(key.Name, names.Where(name => LastPart(name) == LastPart(key.Name)));
        string hint = meant is not null ? $"; did you mean '{meant}'?"
            : names.Count > 0 ? $"; the nearest name in this configuration is '{Spelling.Nearest(key.Name, names)}'"
            : "";
        return key.Origin.Error($"unknown parameter {InputException.Quote(key.Name)}{hint}");
    }

    private static string LastPart(string name) => name[(name.LastIndexOf('.') + 1)..];
}
