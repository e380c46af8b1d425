namespace RiskCbf.Ros;

/// <summary>Finds what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    /// <summary>The candidate that takes the fewest edits to reach, or null if there is none.</summary>
    public static string? Nearest(string typed, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => Distance(typed, candidate));

    /// <summary>
    /// Whether one word is likely a slip for the other. Short words get little room, since <c>min</c> and <c>max</c>,
    /// or <c>a</c> and <c>b</c>, are different words.
    /// </summary>
    public static bool Resembles(string typed, string word) =>
        Distance(typed, word) <= Math.Max(typed.Length, word.Length) switch { <= 2 => 0, <= 6 => 1, _ => 2 };

    /// <summary>Insertions, deletions, substitutions and swaps of neighbours, whatever the letter case.</summary>
    public static int Distance(string first, string second)
    {
        string a = first.ToUpperInvariant(), b = second.ToUpperInvariant();
        int[] older = new int[b.Length + 1], above = new int[b.Length + 1];
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            (older, above, row) = (above, row, older);
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
                }
            }
        }

        return row[b.Length];
    }
}
