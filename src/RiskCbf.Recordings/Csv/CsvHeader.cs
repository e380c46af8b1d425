using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// A CSV file's header. It is found by the names that it must hold, which settles the separator too and passes over
/// whatever stands above it.
/// </summary>
/// <param name="Line">Its line, from 1.</param>
/// <param name="End">The offset in the text of the line after it.</param>
/// <param name="Separator">What stands between the cells.</param>
/// <param name="Cells">The names as written.</param>
/// <param name="Positions">For each column asked for, its cell's index, or -1.</param>
internal sealed partial record CsvHeader(int Line, int End, char Separator, string[] Cells, int[] Positions)
{
    public const int MaxLine = 100;

    private const string Separators = ",;\t| ";

    /// <summary>Finds the header in the start of a file, or says which columns are missing.</summary>
    public static CsvHeader Find(string path, string start, IReadOnlyList<CsvColumn> columns)
    {
        var candidates =
            from line in Lines().Matches(start).Take(MaxLine).Index()
            from separator in Separators
            let cells = Split(line.Item.Value, separator)
            where cells.Any(cell => cell != "")
            select new CsvHeader(
                line.Index + 1, line.Item.Index + line.Item.Length, separator, cells, Locate(cells, columns));

        // A title may mention the columns too, so a real separator counts for more than a space.
        var header = candidates.MaxBy(candidate => (
            -candidate.Missing(columns).Count(),
            candidate.Separator != ' ',
            candidate.Positions.Count(position => position >= 0),
            candidate.Cells.Count(cell => cell is [var first, ..] && char.IsLetter(first))))
            ?? throw new InputException($"{path}: the file is empty; it needs the columns {Join(columns)}");
        header.Validate($"{path}:{header.Line}", columns);
        return header;
    }

    public static CsvParser Parser(TextReader text, char separator) => new(
        text,
        new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            IgnoreBlankLines = false,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
        });

    /// <summary>The current row's cells, trimmed. Several spaces in a row are one separator.</summary>
    public static string[] CellsOf(CsvParser parser) =>
        [.. parser.Record!.Select(cell => cell.Trim()).Where(cell => cell != "" || parser.Delimiter != " ")];

    private static string[] Split(string line, char separator)
    {
        // NumPy and MATLAB write the header as a comment.
        using var parser = Parser(new StringReader(line.TrimStart('#', '%')), separator);
        return parser.Read() ? CellsOf(parser) : [];
    }

    // Names can overlap: with states [x1, x2], "x1" is the first state by its name and the second by its number. So
    // each column's first name is preferred, then each one's second, until no cell is taken twice.
    private static int[] Locate(string[] cells, IReadOnlyList<CsvColumn> columns)
    {
        string[] plain = [.. cells.Select(Plain)];
        var attempts = Enumerable.Range(0, columns.Max(column => column.Names.Length)).Select(preferred => columns
            .Select(column => column.Names.Skip(preferred).Concat(column.Names).Select(IndexOf)
                .FirstOrDefault(index => index >= 0, -1))
            .ToArray());
        return attempts.MaxBy(positions => positions.Where(index => index >= 0).Distinct().Count())!;

        int IndexOf(string name) =>
            Array.IndexOf(cells, name) is >= 0 and var exact ? exact : Array.IndexOf(plain, Plain(name));
    }

    /// <summary>A name without its letter case, spaces, underscores and brackets: "U Nom[0]" is "u_nom0".</summary>
    private static string Plain(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '[' or ']'))).ToUpperInvariant();

    private static string Join(IEnumerable<CsvColumn> columns) => string.Join(", ", columns.Where(c => !c.Optional));

    [GeneratedRegex(@"[^\r\n]*(\r\n|\r|\n|\z)")]
    private static partial Regex Lines();

    private IEnumerable<CsvColumn> Missing(IReadOnlyList<CsvColumn> columns) =>
        columns.Where((column, i) => Positions[i] < 0 && !column.Optional);

    private void Validate(string place, IReadOnlyList<CsvColumn> columns)
    {
        if (Missing(columns).Any())
        {
            string found = string.Join(", ", Cells.Take(30).Select(InputException.Quote));
            throw new InputException($"{place}: the header has no column {Join(Missing(columns))}; it has {found}");
        }

        foreach (var (i, position) in Positions.Index().Where(pair => pair.Item >= 0))
        {
            string cell = Cells[position];
            if (Array.IndexOf(Positions, position) is var other && other != i)
            {
                throw new InputException($"{place}: the column {InputException.Quote(cell)} could be "
                    + $"{columns[other]}, and also {columns[i]}; give each a column of its own");
            }

            if (Cells.Count(name => columns[i].Names.Contains(cell) ? name == cell : Plain(name) == Plain(cell)) > 1)
            {
                throw new InputException($"{place}: more than one column is {InputException.Quote(cell)}; rename one");
            }
        }
    }
}
