using System.Text;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// Reads CSV from a program that waits for an answer to each row. Unlike <see cref="CsvLog"/>, it never reads ahead,
/// each line stands by itself, and a bad row does not end the reading.
/// </summary>
internal sealed class CsvPipe
{
    private readonly TextReader _input;
    private readonly CsvHeader _header;
    private readonly double[] _values;
    private readonly StringBuilder _line = new();

    /// <summary>Waits for the header, which is the first line that is not empty.</summary>
    /// <param name="input">The text.</param>
    /// <param name="name">What to call it in a message.</param>
    /// <param name="columns">The columns to read.</param>
    /// <exception cref="InputException">The header lacks a column that is not optional.</exception>
    public CsvPipe(TextReader input, string name, IReadOnlyList<CsvColumn> columns)
    {
        _input = input;
        _header = CsvHeader.Find(name, ReadLine() ?? "", columns);
        _values = new double[columns.Count];
    }

    /// <summary>The current row, in the order of the columns asked for. Of no use if it has a fault.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>What is wrong with the current row, or null.</summary>
    public string? Fault { get; private set; }

    /// <summary>Waits for the next row. False at the end.</summary>
    public bool Read()
    {
        string? line = ReadLine();
        while (line is not null && CsvCells.IsComment(line.Trim()))
        {
            line = ReadLine();
        }

        if (line is null)
        {
            return false;
        }

        Fault = Parse(line);
        return true;
    }

    /// <summary>The next line that is not empty, cut just past the limit. Null at the end.</summary>
    private string? ReadLine()
    {
        _line.Clear();
        bool hasContent = false;
        for (int next = _input.Read(); next >= 0; next = _input.Read())
        {
            if (next is '\n' or '\r')
            {
                if (hasContent)
                {
                    break;
                }

                _line.Clear();
                continue;
            }

            hasContent |= !char.IsWhiteSpace((char)next);
            if (_line.Length <= CsvText.MaxRowLength)
            {
                _line.Append((char)next);
            }
        }

        return hasContent ? _line.ToString() : null;
    }

    /// <summary>Fills in the values. Returns why it could not, or null.</summary>
    private string? Parse(string line)
    {
        if (line.Length > CsvText.MaxRowLength)
        {
            return $"the row is longer than the limit, {CsvText.MaxRowLength:N0} characters";
        }

        if (int.IsOddInteger(line.Count('"')))
        {
            return "a quote opens and never closes";
        }

        // With a cell lost or gained, the others may be in the wrong columns.
        string[] cells = CsvCells.Split(line, _header.Separator);
        int namedCells = 1 + Array.FindLastIndex(_header.Cells, cell => cell != "");
        if (cells.Length < namedCells || _header.IsTooLong(cells))
        {
            return _header.DescribeCellCount(cells);
        }

        var numbers = new CsvNumbers();
        for (int i = 0; i < _values.Length; i++)
        {
            int position = _header.Positions[i];
            if (position < 0)
            {
                _values[i] = double.NaN;
            }
            else if (!numbers.TryRead(cells[position], line: 1, out _values[i], out string? fault))
            {
                return _header.DescribeCell(cells, position, fault);
            }
        }

        return null;
    }
}
