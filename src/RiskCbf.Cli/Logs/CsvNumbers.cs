using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskCbf.Cli.Logs;

/// <summary>
/// Reads one file's numbers, with decimal points or with decimal commas. A file that has both is refused, since one of
/// the two must then be separating thousands.
/// </summary>
internal sealed partial class CsvNumbers
{
    private int pointLine, commaLine;
    private bool commaIsCertain;

    /// <summary>Whether there were commas, and every one of them could have been separating thousands.</summary>
    public bool CommasAreInDoubt => commaLine > 0 && !commaIsCertain;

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
        if (cell.Contains(','))
        {
            commaLine = commaLine > 0 ? commaLine : line;
            commaIsCertain = commaIsCertain || !Grouped().IsMatch(cell);
        }
        else if (pointLine == 0 && cell.Contains('.'))
        {
            pointLine = line;
        }

        return pointLine > 0 && commaLine > 0
            ? $"is ambiguous: line {pointLine} has a number with a point and line {commaLine} one with a comma. "
                + "Save the file with one decimal mark and no thousands separator"
            : null;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([,.'\s][0-9]{3})+([,.][0-9]+)?\z")]
    private static partial Regex Grouped();
}
