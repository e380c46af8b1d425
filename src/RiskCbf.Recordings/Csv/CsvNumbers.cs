using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// Reads one file's numbers, with decimal points or with decimal commas. Where a file has both, a number such as
/// 1.234 is refused, since its mark may be separating thousands.
/// </summary>
internal sealed partial class CsvNumbers
{
    private int _pointLine, _commaLine;
    private string? _doubtful;
    private bool _commaIsCertain;

    /// <summary>Whether there were commas, and every one of them could have been separating thousands.</summary>
    public bool CommasAreInDoubt => _commaLine > 0 && !_commaIsCertain;

    /// <summary>The cell's number, or null if it holds none.</summary>
    public static double? Parse(string cell) =>
        double.TryParse(cell.Replace(',', '.').Replace('\u2212', '-'), NumberStyles.Float, null, out double value)
            ? value
            : cell.ToUpperInvariant() switch
            {
                "INF" or "+INF" or ".INF" => double.PositiveInfinity,
                "-INF" or "-.INF" => double.NegativeInfinity,
                ".NAN" => double.NaN,
                _ => null,
            };

    /// <summary>Why a cell for which <see cref="Parse"/> gave null is no number.</summary>
    public static string FaultOf(string cell) =>
        Grouped().IsMatch(cell) ? "has a thousands separator; save the numbers without one" : "is not a number";

    /// <summary>Notes a number's decimal mark. Returns why it contradicts an earlier one, or null.</summary>
    public string? Note(string cell, int line)
    {
        bool isGrouped = Grouped().IsMatch(cell);
        _doubtful ??= isGrouped ? $"'{cell}' in line {line}" : null;
        if (cell.Contains(','))
        {
            _commaLine = _commaLine > 0 ? _commaLine : line;
            _commaIsCertain |= !isGrouped;
        }
        else if (_pointLine == 0 && cell.Contains('.'))
        {
            _pointLine = line;
        }

        return _pointLine > 0 && _commaLine > 0 && _doubtful is not null
            ? $"shows that the file mixes points (line {_pointLine}) with commas (line {_commaLine}), so {_doubtful} "
                + "is ambiguous. Save it with one decimal mark and no thousands separator"
            : null;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([,.'\s][0-9]{3})+([,.][0-9]+)?\z")]
    private static partial Regex Grouped();
}
