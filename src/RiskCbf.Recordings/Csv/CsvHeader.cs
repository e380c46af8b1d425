using System.Text.RegularExpressions;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// A CSV file's header. It is found by the names that it must hold, which settles the separator too and passes over
/// whatever stands above it.
/// </summary>
internal sealed partial class CsvHeader
{
    public const int MaxLine = 100;

    private const string Separators = ",;\t| ";
    private const int MaxCellsShown = 30;

    private readonly IReadOnlyList<CsvColumn> _columns;

    private CsvHeader(int line, int end, char separator, string[] cells, IReadOnlyList<CsvColumn> columns)
    {
        Line = line;
        End = end;
        Separator = separator;
        Cells = cells;
        Positions = ColumnMatching.Locate(cells, columns);
        _columns = columns;
    }

    /// <summary>Its line, from 1.</summary>
    public int Line { get; }

    /// <summary>The offset in the text of the line after it.</summary>
    public int End { get; }

    public char Separator { get; }

    /// <summary>The names as written.</summary>
    public string[] Cells { get; }

    /// <summary>For each column asked for, its cell's index, or -1.</summary>
    public int[] Positions { get; }

    /// <summary>The cells that have none of the names of the columns asked for.</summary>
    public IEnumerable<string> UnclaimedCells => Cells
        .Where((cell, position) => !Positions.Contains(position))
        .Where(cell => !_columns.Any(column => column.Names.Contains(cell)));

    private IEnumerable<CsvColumn> MissingColumns =>
        _columns.Where((column, i) => Positions[i] < 0 && !column.Optional);

    /// <summary>Finds the header in the start of a file.</summary>
    /// <exception cref="InputException">Columns are missing or ambiguous.</exception>
    public static CsvHeader Find(string path, string start, IReadOnlyList<CsvColumn> columns)
    {
        // A title may mention the columns too, so a real separator counts for more than a space.
        CsvHeader? header = Candidates(start, columns)
            .OrderBy(candidate => candidate.MissingColumns.Count())
            .ThenBy(candidate => candidate.Separator == ' ')
            .ThenByDescending(candidate => candidate.Positions.Count(position => position >= 0))
            .ThenByDescending(candidate => candidate.Cells.Count(StartsWithLetter))
            .FirstOrDefault();
        if (header is null)
        {
            string needed = string.Join(", ", columns.Where(column => !column.Optional));
            throw new InputException($"{path}: the file is empty; it needs the columns {needed}");
        }

        string place = $"{path}:{header.Line}";
        header.RefuseMissingColumns(place);
        header.RefuseAmbiguousColumns(place);
        return header;
    }

    /// <summary>Whether a row has something in a cell beyond the header's last.</summary>
    public bool IsTooLong(string[] row) => row.Length > Cells.Length && !CsvCells.AreEmpty(row.AsSpan(Cells.Length));

    public string DescribeMissing(string columns)
    {
        string found = string.Join(", ", Cells.Take(MaxCellsShown).Select(InputException.Quote));
        return $"the header has no column {columns}; it has {found}";
    }

    public string DescribeCellCount(string[] row) =>
        $"the row has {row.Length} cells, but the header has {Cells.Length}";

    public string DescribeCell(string[] row, int position, string fault) =>
        $"{InputException.Quote(row[position])} in the column {InputException.Quote(Cells[position])} {fault}";

    /// <summary>Each of the first lines, split at each separator.</summary>
    private static IEnumerable<CsvHeader> Candidates(string start, IReadOnlyList<CsvColumn> columns)
    {
        foreach (var (index, line) in Lines().Matches(start).Take(MaxLine).Index())
        {
            // NumPy and MATLAB write the header as a comment.
            string text = line.Value.TrimStart('#', '%');
            foreach (char separator in Separators)
            {
                string[] cells = CsvCells.Split(text, separator);
                if (!CsvCells.AreEmpty(cells))
                {
                    yield return new CsvHeader(index + 1, line.Index + line.Length, separator, cells, columns);
                }
            }
        }
    }

    private static bool StartsWithLetter(string cell) => cell.Length > 0 && char.IsLetter(cell[0]);

    [GeneratedRegex(@"[^\r\n]*(\r\n|\r|\n|\z)")]
    private static partial Regex Lines();

    private void RefuseMissingColumns(string place)
    {
        if (MissingColumns.Any())
        {
            string missing = DescribeMissing(string.Join(", ", MissingColumns));
            throw new InputException($"{place}: {missing}. Choose a column with --column NAME:=HEADING");
        }
    }

    private void RefuseAmbiguousColumns(string place)
    {
        for (int i = 0; i < Positions.Length; i++)
        {
            if (Positions[i] < 0)
            {
                continue;
            }

            string cell = Cells[Positions[i]];
            int firstUser = Array.IndexOf(Positions, Positions[i]);
            if (firstUser != i)
            {
                throw new InputException($"{place}: the column {InputException.Quote(cell)} could be "
                    + $"{_columns[firstUser]}, and also {_columns[i]}; give each a column of its own");
            }

            // An exact match is not in doubt because of a cell that differs in letter case, such as V beside v.
            bool isExact = _columns[i].Names.Contains(cell);
            int alike = Cells.Count(other => isExact ? other == cell : ColumnMatching.AreAlike(other, cell));
            if (alike > 1)
            {
                throw new InputException($"{place}: more than one column is {InputException.Quote(cell)}; rename one");
            }
        }
    }
}
