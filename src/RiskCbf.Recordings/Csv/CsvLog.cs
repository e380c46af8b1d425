using CsvHelper;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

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
    private readonly string _path;
    private readonly Stream _stream;
    private readonly Action<string> _warn;
    private readonly CsvText _text;
    private readonly CsvHeader _header;
    private readonly CsvParser _parser;
    private readonly CsvNumbers _numbers = new();
    private readonly double[] _values;
    private readonly int _cellsNeeded;
    private long _rows, _emptyCells;
    private int _firstEmptyLine;
    private bool _ended;

    private CsvLog(string path, Stream stream, IReadOnlyList<CsvColumn> columns, Action<string> warn)
    {
        (_path, _stream, _warn) = (path, stream, warn);
        _text = new CsvText(path, stream);
        if (_text.Start.AsSpan(0, Math.Min(_text.Start.Length, 64)).Contains('\0'))
        {
            string hint = _text.Start.StartsWith("PK", StringComparison.Ordinal) ? "; save the workbook as CSV" : "";
            throw new InputException($"{path}: not a text file, so not a CSV log{hint}");
        }

        _header = CsvHeader.Find(path, _text.Start, columns);
        _text.BeginAt(_header.End);
        _parser = CsvHeader.Parser(_text, _header.Separator);
        _values = new double[columns.Count];
        _cellsNeeded = 1 + _header.Positions.Max();
    }

    /// <summary>
    /// The current row, in the order of the columns asked for. A value is NaN where its cell is empty, and may be NaN
    /// or infinite where the file says so.
    /// </summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>The current row's line in the file.</summary>
    public int Line { get; private set; }

    /// <summary>The share of the file that has been read, from 0 to 1.</summary>
    public double Progress => _text.Progress;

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
    public bool Has(int column) => _header.Positions[column] >= 0;

    /// <summary>Moves to the next row of numbers. False at the end.</summary>
    /// <exception cref="InputException">The row is malformed, or the file has no rows at all.</exception>
    public bool Read()
    {
        while (!_ended && NextCells() is { } cells)
        {
            if (_rows == 0 && HoldsUnits(cells))
            {
                string row = InputException.Quote(string.Join(", ", cells));
                _warn($"{_path}:{Line}: skipped the row {row}; if these are units, note that nothing is converted");
                continue;
            }

            if (cells.Length < _cellsNeeded)
            {
                SkipIfLast(cells);
                break;
            }

            Convert(cells);
            _rows++;
            return true;
        }

        End();
        return false;
    }

    public void Dispose()
    {
        _parser.Dispose();
        _text.Dispose();
        _stream.Dispose();
    }

    private string[]? NextCells()
    {
        while (true)
        {
            Line = _header.Line + _parser.RawRow + 1;
            _text.BeginRow(Line);
            if (!_parser.Read())
            {
                return null;
            }

            if (_header.Line + _parser.RawRow > Line && _parser.RawRecord.AsSpan().Count('"') % 2 == 1)
            {
                throw Error("a quote opens here and never closes");
            }

            string[] cells = CsvHeader.CellsOf(_parser);
            if (cells.Any(cell => cell != "") && cells[0] is not ("#" or ['#', ' ', ..]))
            {
                return cells;
            }
        }
    }

    private bool HoldsUnits(string[] cells) =>
        Line <= _header.Line + 2 && cells.Length >= _cellsNeeded && _cellsNeeded > 0
        && cells.All(cell => CsvNumbers.Parse(cell) is null && cell is not [>= '0' and <= '9', ..]);

    private void SkipIfLast(string[] cells)
    {
        var fault = Error($"the row has {cells.Length} cells, but the header has {_header.Cells.Length}");
        _warn(_rows > 0 && NextCells() is null ? $"{fault.Message}; skipped it as a cut-off end" : throw fault);
    }

    private void Convert(string[] cells)
    {
        if (cells.AsSpan(Math.Min(cells.Length, _header.Cells.Length)).ContainsAnyExcept(""))
        {
            throw Error($"the row has {cells.Length} cells, but the header has {_header.Cells.Length}"
                + (_header.Separator == ',' ? ". Decimal commas need ';' between the cells" : ""));
        }

        for (int i = 0; i < _values.Length; i++)
        {
            _values[i] = Has(i) ? Number(cells[_header.Positions[i]], _header.Cells[_header.Positions[i]]) : double.NaN;
        }
    }

    private double Number(string cell, string column)
    {
        if (cell == "")
        {
            _firstEmptyLine = _emptyCells++ == 0 ? Line : _firstEmptyLine;
            return double.NaN;
        }

        double? value = CsvNumbers.Parse(cell);
        return (value is null ? CsvNumbers.FaultOf(cell) : _numbers.Note(cell, Line)) is { } fault
            ? throw Error($"{InputException.Quote(cell)} in the column {InputException.Quote(column)} {fault}")
            : value!.Value;
    }

    private void End()
    {
        if (_rows == 0)
        {
            throw new InputException($"{_path}: there are no rows of numbers under the header");
        }

        if (!_ended && _emptyCells > 0)
        {
            _warn($"{_path}:{_firstEmptyLine}: an empty cell was read as NaN ({_emptyCells:N0} in all)");
        }

        if (!_ended && _numbers.CommasAreInDoubt)
        {
            _warn($"{_path}: numbers such as 1,234 were read with a decimal comma, not a thousands separator");
        }

        _ended = true;
    }

    private InputException Error(string cause) => new($"{_path}:{Line}: {cause}");
}
