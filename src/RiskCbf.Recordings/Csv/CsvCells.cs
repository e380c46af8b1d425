using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace RiskCbf.Recordings.Csv;

/// <summary>Splits text into cells, in the same way for a header and for a row.</summary>
internal static class CsvCells
{
    public static CsvParser CreateParser(TextReader text, char separator)
    {
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            IgnoreBlankLines = false,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
        };
        return new CsvParser(text, configuration);
    }

    /// <summary>The cells of the parser's current row, trimmed.</summary>
    public static string[] Current(CsvParser parser)
    {
        IEnumerable<string> cells = parser.Record!.Select(cell => cell.Trim());
        if (parser.Delimiter == " ")
        {
            // Several spaces in a row are one separator.
            cells = cells.Where(cell => cell != "");
        }

        return [.. cells];
    }

    public static string[] Split(string line, char separator)
    {
        using CsvParser parser = CreateParser(new StringReader(line), separator);
        return parser.Read() ? Current(parser) : [];
    }

    public static bool IsComment(string start) => start == "#" || start.StartsWith("# ", StringComparison.Ordinal);

    public static bool AreEmpty(ReadOnlySpan<string> cells) => !cells.ContainsAnyExcept("");
}
