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
    public static bool Resembles(string typed, string word)
    {
        int allowedEdits = Math.Max(typed.Length, word.Length) switch
        {
            <= 2 => 0,
            <= 6 => 1,
            _ => 2,
        };
        return Distance(typed, word) <= allowedEdits;
    }

    /// <summary>
    /// The optimal string alignment distance: insertions, deletions, substitutions and swaps of neighbours, whatever
    /// the letter case.
    /// </summary>
    private static int Distance(string first, string second)
    {
        string a = first.ToUpperInvariant();
        string b = second.ToUpperInvariant();

        // Entry j of row i is the distance from the first i letters of a to the first j letters of b.
        int[] twoRowsUp = new int[b.Length + 1];
        int[] rowAbove = new int[b.Length + 1];
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int[] spare = twoRowsUp;
            twoRowsUp = rowAbove;
            rowAbove = row;
            row = spare;

            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int substitutionCost = a[i - 1] == b[j - 1] ? 0 : 1;
                int bySubstitution = rowAbove[j - 1] + substitutionCost;
                int byDeletionOrInsertion = Math.Min(rowAbove[j], row[j - 1]) + 1;
                row[j] = Math.Min(bySubstitution, byDeletionOrInsertion);

                bool areSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (areSwapped)
                {
                    row[j] = Math.Min(row[j], twoRowsUp[j - 2] + 1);
                }
            }
        }

        return row[b.Length];
    }
}
