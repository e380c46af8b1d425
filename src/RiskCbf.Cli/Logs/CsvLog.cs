using CsvHelper;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Logs;

/// <summary>Streams the rows of a CSV file as numbers, by column name. docs/logs.md lists the forms it takes.</summary>
/// <example>
/// <code>
/// using var log = CsvLog.Open(path, [new("t", "time") { Optional = true }, new("x0", "theta")], warn);
/// while (log.Read())
/// {
///     Use(log.Values[1]);
/// }
/// </code>
/// </example>
internal sealed class CsvLog : IDisposable
{
    private readonly string path;
    private readonly Stream stream;
    private readonly Action<string> warn;
    private readonly CsvText text;
    private readonly CsvHeader header;
    private readonly CsvParser parser;
    private readonly CsvNumbers numbers = new();
    private readonly double[] values;
    private readonly int cellsNeeded;
    private long rows, emptyCells;
    private int firstEmptyLine;
    private bool ended;

    private CsvLog(string path, Stream stream, IReadOnlyList<CsvColumn> columns, Action<string> warn)
    {
        (this.path, this.stream, this.warn) = (path, stream, warn);
        text = new CsvText(path, stream);
        if (text.Start.AsSpan(0, Math.Min(text.Start.Length, 64)).Contains('\0'))
        {
            string hint = text.Start.StartsWith("PK", StringComparison.Ordinal) ? "; save the workbook as CSV" : "";
            throw new InputException($"{path}: not a text file, so not a CSV log{hint}");
        }

        header = CsvHeader.Find(path, text.Start, columns);
        text.BeginAt(header.End);
        parser = CsvHeader.Parser(text, header.Separator);
        values = new double[columns.Count];
        cellsNeeded = 1 + header.Positions.Max();
    }

    /// <summary>
    /// The current row, in the order of the columns asked for. A value is NaN where its cell is empty, and may be NaN
    /// or infinite where the file says so.
    /// </summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>The current row's line in the file.</summary>
    public int Line { get; private set; }

    /// <summary>The share of the file that has been read, from 0 to 1.</summary>
    public double Progress => text.Progress;

    /// <exception cref="InputException">The file cannot be read, or lacks a column that is not optional.</exception>
    public static CsvLog Open(string path, IReadOnlyList<CsvColumn> columns, Action<string> warn)
    {
        var stream = InputFile.Open(path);
        try
        {
            return new CsvLog(path, stream, columns, warn);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Whether the file has the column at this index of those asked for.</summary>
    public bool Has(int column) => header.Positions[column] >= 0;

    /// <summary>Moves to the next row of numbers. False at the end.</summary>
    /// <exception cref="InputException">The row is malformed, or the file has no rows at all.</exception>
    public bool Read()
    {
        while (!ended && NextCells() is { } cells)
        {
            if (rows == 0 && HoldsUnits(cells))
            {
                string row = InputException.Quote(string.Join(", ", cells));
                warn($"{path}:{Line}: skipped the row {row}; if these are units, note that nothing is converted");
                continue;
            }

            if (cells.Length < cellsNeeded)
            {
                SkipIfLast(cells);
                break;
            }

            Convert(cells);
            rows++;
            return true;
        }

        End();
        return false;
    }

    public void Dispose()
    {
        parser.Dispose();
        text.Dispose();
        stream.Dispose();
    }

    private string[]? NextCells()
    {
        while (true)
        {
            Line = header.Line + parser.RawRow + 1;
            text.BeginRow(Line);
            if (!parser.Read())
            {
                return null;
            }

            if (header.Line + parser.RawRow > Line && parser.RawRecord.AsSpan().Count('"') % 2 == 1)
            {
                throw Error("a quote opens here and never closes");
            }

            string[] cells = CsvHeader.CellsOf(parser);
            if (cells.Any(cell => cell != "") && cells[0] is not ("#" or ['#', ' ', ..]))
            {
                return cells;
            }
        }
    }

    private bool HoldsUnits(string[] cells) =>
        Line <= header.Line + 2 && cells.Length >= cellsNeeded && cellsNeeded > 0
        && cells.All(cell => CsvNumbers.Parse(cell) is null && cell is not [>= '0' and <= '9', ..]);

    private void SkipIfLast(string[] cells)
    {
        var fault = Error($"the row has {cells.Length} cells, but the header has {header.Cells.Length}");
        warn(rows > 0 && NextCells() is null ? $"{fault.Message}; skipped it as a cut-off end" : throw fault);
    }

    private void Convert(string[] cells)
    {
        if (cells.AsSpan(Math.Min(cells.Length, header.Cells.Length)).ContainsAnyExcept(""))
        {
            throw Error($"the row has {cells.Length} cells, but the header has {header.Cells.Length}"
                + (header.Separator == ',' ? ". Decimal commas need ';' between the cells" : ""));
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Has(i) ? Number(cells[header.Positions[i]], header.Cells[header.Positions[i]]) : double.NaN;
        }
    }

    private double Number(string cell, string column)
    {
        if (cell == "")
        {
            firstEmptyLine = emptyCells++ == 0 ? Line : firstEmptyLine;
            return double.NaN;
        }

        double? value = CsvNumbers.Parse(cell);
        return (value is null ? CsvNumbers.FaultOf(cell) : numbers.Note(cell, Line)) is { } fault
            ? throw Error($"{InputException.Quote(cell)} in the column {InputException.Quote(column)} {fault}")
            : value!.Value;
    }

    private void End()
    {
        if (rows == 0)
        {
            throw new InputException($"{path}: there are no rows of numbers under the header");
        }

        if (!ended && emptyCells > 0)
        {
            warn($"{path}:{firstEmptyLine}: an empty cell was read as NaN ({emptyCells:N0} in all)");
        }

        if (!ended && numbers.CommasAreInDoubt)
        {
            warn($"{path}: numbers such as 1,234 were read with a decimal comma, not a thousands separator");
        }

        ended = true;
    }

    private InputException Error(string cause) => new($"{path}:{Line}: {cause}");
}
