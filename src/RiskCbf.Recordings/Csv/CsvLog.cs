using CsvHelper;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>Streams the rows of a CSV file as numbers, by column name. docs/logs.md lists the forms it takes.</summary>
/// <example>
/// <code>
/// using var log = CsvLog.Open(path, [new("x0", "theta"), new("x1", "omega")], warn);
/// while (log.Read())
/// {
///     Use(log.Values[1]);
/// }
/// </code>
/// </example>
internal sealed class CsvLog : IDisposable
{
    // A binary file has a zero among this many first characters.
    private const int BinaryTestLength = 64;

    // How far under the header a row of units may stand.
    private const int MaxLinesToUnits = 2;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly Action<string> _warn;
    private readonly CsvText _text;
    private readonly CsvHeader _header;
    private readonly CsvParser _parser;
    private readonly CsvNumbers _numbers = new();
    private readonly double[] _values;
    private TimeColumn? _time;
    private int _cellsNeeded;
    private long _rows;
    private long _emptyCells;
    private int _firstLineWithEmptyCell;
    private bool _hasEnded;

    private CsvLog(string path, Stream stream, IReadOnlyList<CsvColumn> columns, Action<string> warn)
    {
        _path = path;
        _stream = stream;
        _warn = warn;
        _text = new CsvText(path, stream);
        RefuseBinaryFile(path, _text.Start);

        _header = CsvHeader.Find(path, _text.Start, columns);
        _text.BeginAt(_header.End);
        _parser = CsvCells.CreateParser(_text, _header.Separator);
        _values = new double[columns.Count];
        _cellsNeeded = 1 + _header.Positions.Max();
    }

    /// <summary>
    /// The current row, in the order of the columns asked for. A value is NaN where its cell is empty, and may be NaN
    /// or infinite where the file says so.
    /// </summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>The current row's time in seconds, after <see cref="FindTime"/>. NaN if it has none.</summary>
    public double Time { get; private set; } = double.NaN;

    /// <summary>The current row's line in the file.</summary>
    public int Line { get; private set; }

    /// <summary>The share of the file that has been read, from 0 to 1.</summary>
    public double Progress => _text.Progress;

    /// <exception cref="InputException">The file cannot be read, or lacks a column that is not optional.</exception>
    public static CsvLog Open(string path, IReadOnlyList<CsvColumn> columns, Action<string> warn)
    {
        FileStream stream = InputFile.Open(path);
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

    /// <summary>Looks for a column of times, before the first row is read. Returns whether there is one.</summary>
    /// <param name="chosen">The column that the user has named, or null for any with a usual heading.</param>
    /// <exception cref="InputException">The chosen column is missing.</exception>
    public bool FindTime(TimeHeading? chosen = null)
    {
        _time = TimeColumn.Find(_path, _header, chosen);
        if (_time is not null)
        {
            _cellsNeeded = Math.Max(_cellsNeeded, 1 + Math.Max(_time.Position, _time.NanosecondsPosition));
        }

        return _time is not null;
    }

    /// <summary>Moves to the next row of numbers. False at the end.</summary>
    /// <exception cref="InputException">The row is malformed, or the file has no rows at all.</exception>
    public bool Read()
    {
        if (_hasEnded)
        {
            return false;
        }

        string[]? cells = ReadCells();
        while (cells is not null && IsRowOfUnits(cells))
        {
            string row = InputException.Quote(string.Join(", ", cells));
            _warn($"{_path}:{Line}: skipped the row {row}; if these are units, note that nothing is converted");
            cells = ReadCells();
        }

        if (cells is not null && cells.Length < _cellsNeeded)
        {
            SkipCutOffEnd(cells);
            cells = null;
        }

        if (cells is null)
        {
            End();
            return false;
        }

        ParseValues(cells);
        _rows++;
        return true;
    }

    public void Dispose()
    {
        _parser.Dispose();
        _text.Dispose();
        _stream.Dispose();
    }

    private static void RefuseBinaryFile(string path, string start)
    {
        if (!start.Take(BinaryTestLength).Contains('\0'))
        {
            return;
        }

        bool isZipArchive = start.StartsWith("PK", StringComparison.Ordinal);
        string hint = isZipArchive ? "; save the workbook as CSV" : "";
        throw new InputException($"{path}: not a text file, so not a CSV log{hint}");
    }

    private static bool LooksLikeNumber(string cell) =>
        CsvNumbers.TryParse(cell, out _) || (cell.Length > 0 && char.IsAsciiDigit(cell[0]));

    /// <summary>The next row that is neither empty nor a comment, or null at the end.</summary>
    private string[]? ReadCells()
    {
        while (true)
        {
            Line = _header.Line + _parser.RawRow + 1;
            _text.BeginRow(Line);
            if (!_parser.Read())
            {
                return null;
            }

            bool spansSeveralLines = _header.Line + _parser.RawRow > Line;
            if (spansSeveralLines && int.IsOddInteger(_parser.RawRecord.Count('"')))
            {
                throw Error("a quote opens here and never closes");
            }

            string[] cells = CsvCells.Current(_parser);
            if (!CsvCells.AreEmpty(cells) && !CsvCells.IsComment(cells[0]))
            {
                return cells;
            }
        }
    }

    private bool IsRowOfUnits(string[] cells)
    {
        bool isUnderHeader = _rows == 0 && Line <= _header.Line + MaxLinesToUnits;
        bool coversColumns = _cellsNeeded > 0 && cells.Length >= _cellsNeeded;
        return isUnderHeader && coversColumns && !cells.Any(LooksLikeNumber);
    }

    /// <summary>A logger that was stopped leaves a short last row. Anywhere else, a short row is an error.</summary>
    private void SkipCutOffEnd(string[] cells)
    {
        InputException error = Error(_header.DescribeCellCount(cells));
        if (_rows == 0 || ReadCells() is not null)
        {
            throw error;
        }

        _warn($"{error.Message}; skipped it as a cut-off end");
    }

    private void ParseValues(string[] cells)
    {
        if (_header.IsTooLong(cells))
        {
            string hint = _header.Separator == ',' ? ". Decimal commas need ';' between the cells" : "";
            throw Error(_header.DescribeCellCount(cells) + hint);
        }

        for (int i = 0; i < _values.Length; i++)
        {
            _values[i] = Has(i) ? ParseValue(cells, _header.Positions[i]) : double.NaN;
        }

        if (_time is not null)
        {
            Time = ParseTime(cells, _time);
        }
    }

    private double ParseTime(string[] cells, TimeColumn time)
    {
        string cell = cells[time.Position];
        if (cell.Contains(':') && TimeColumn.TryParseClock(cell, out double seconds))
        {
            return seconds;
        }

        double nanoseconds = time.NanosecondsPosition < 0 ? 0 : ParseValue(cells, time.NanosecondsPosition);
        return time.ToSeconds(ParseValue(cells, time.Position)) + nanoseconds / 1e9;
    }

    private double ParseValue(string[] cells, int position)
    {
        string cell = cells[position];
        if (cell == "")
        {
            if (_emptyCells == 0)
            {
                _firstLineWithEmptyCell = Line;
            }

            _emptyCells++;
            return double.NaN;
        }

        if (!_numbers.TryRead(cell, Line, out double value, out string? fault))
        {
            throw Error(_header.DescribeCell(cells, position, fault));
        }

        return value;
    }

    private void End()
    {
        if (_rows == 0)
        {
            throw new InputException($"{_path}: there are no rows of numbers under the header");
        }

        if (_emptyCells > 0)
        {
            _warn($"{_path}:{_firstLineWithEmptyCell}: an empty cell was read as NaN ({_emptyCells:N0} in all)");
        }

        if (_numbers.CommasAreInDoubt)
        {
            _warn($"{_path}: numbers such as 1,234 were read with a decimal comma, not a thousands separator");
        }

        _hasEnded = true;
    }

    private InputException Error(string cause) => new($"{_path}:{Line}: {cause}");
}
