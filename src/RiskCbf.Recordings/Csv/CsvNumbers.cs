using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// Reads one file's numbers, with decimal points or with decimal commas. Where a file has both, a number such as
/// 1.234 is refused, since its mark may be separating thousands.
/// </summary>
internal sealed partial class CsvNumbers
{
    private const char UnicodeMinus = '\u2212';

    private int? _firstLineWithPoint;
    private int? _firstLineWithComma;
    private string? _firstAmbiguousNumber;
    private bool _hasDecimalComma;

    /// <summary>Whether there were commas, and every one of them could have been separating thousands.</summary>
    public bool CommasAreInDoubt => _firstLineWithComma is not null && !_hasDecimalComma;

    /// <summary>Reads one cell by itself, taking a comma for a decimal mark.</summary>
    public static bool TryParse(string cell, out double value)
    {
        string text = cell.Replace(',', '.').Replace(UnicodeMinus, '-');
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        // As C, Python and YAML spell them.
        double? special = cell.ToUpperInvariant() switch
        {
            "INF" or "+INF" or ".INF" => double.PositiveInfinity,
            "-INF" or "-.INF" => double.NegativeInfinity,
            ".NAN" => double.NaN,
            _ => null,
        };
        value = special.GetValueOrDefault();
        return special is not null;
    }

    /// <summary>Reads a cell, and holds its decimal mark against those of the earlier cells.</summary>
    /// <param name="cell">The text.</param>
    /// <param name="line">Its line in the file.</param>
    /// <param name="value">The number.</param>
    /// <param name="fault">What is wrong with the cell, as the rest of a sentence that starts with it.</param>
    public bool TryRead(string cell, int line, out double value, [NotNullWhen(false)] out string? fault)
    {
        bool mayGroupThousands = GroupedThousands().IsMatch(cell);
        if (!TryParse(cell, out value))
        {
            fault = mayGroupThousands ? "has a thousands separator; save the numbers without one" : "is not a number";
            return false;
        }

        NoteDecimalMark(cell, line, mayGroupThousands);
        bool marksAreMixed = _firstLineWithPoint is not null && _firstLineWithComma is not null;
        if (marksAreMixed && _firstAmbiguousNumber is not null)
        {
            fault = $"shows that the file mixes points (line {_firstLineWithPoint}) with commas "
                + $"(line {_firstLineWithComma}), so {_firstAmbiguousNumber} is ambiguous. "
                + "Save it with one decimal mark and no thousands separator";
            return false;
        }

        fault = null;
        return true;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([,.'\s][0-9]{3})+([,.][0-9]+)?\z")]
    private static partial Regex GroupedThousands();

    private void NoteDecimalMark(string cell, int line, bool mayGroupThousands)
    {
        if (mayGroupThousands)
        {
            _firstAmbiguousNumber ??= $"'{cell}' in line {line}";
        }

        if (cell.Contains(','))
        {
            _firstLineWithComma ??= line;
            if (!mayGroupThousands)
            {
                _hasDecimalComma = true;
            }
        }
        else if (cell.Contains('.'))
        {
            _firstLineWithPoint ??= line;
        }
    }
}
