namespace RiskCbf.Recordings.Csv;

/// <summary>Finds the columns that are asked for among a header's cells.</summary>
internal static class ColumnMatching
{
    /// <summary>For each column, its cell's index, or -1.</summary>
    public static int[] Locate(string[] cells, IReadOnlyList<CsvColumn> columns)
    {
        string[] normalized = [.. cells.Select(Normalize)];

        // Names can overlap: with states [x1, x2], "x1" is the first state by its name and the second by its number.
        // So each column's first name is preferred, then each one's second, and the attempt with most cells wins.
        List<int[]> attempts = [];
        int mostNames = columns.Max(column => column.Names.Length);
        for (int preferred = 0; preferred < mostNames; preferred++)
        {
            attempts.Add([.. columns.Select(column => Locate(column, preferred, cells, normalized))]);
        }

        return attempts.MaxBy(positions => positions.Where(position => position >= 0).Distinct().Count())!;
    }

    /// <summary>Whether two names differ only in letter case, spaces, underscores and brackets.</summary>
    public static bool AreAlike(string name, string other) => Normalize(name) == Normalize(other);

    private static int Locate(CsvColumn column, int preferred, string[] cells, string[] normalized)
    {
        foreach (string name in column.Names.Skip(preferred).Concat(column.Names))
        {
            int position = Array.IndexOf(cells, name);
            if (position < 0)
            {
                position = Array.IndexOf(normalized, Normalize(name));
            }

            if (position >= 0)
            {
                return position;
            }
        }

        return -1;
    }

    private static string Normalize(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '[' or ']'))).ToUpperInvariant();
}
