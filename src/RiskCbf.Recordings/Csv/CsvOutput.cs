using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace RiskCbf.Recordings.Csv;

/// <summary>Writes CSV with numbers that read back exactly, and text that no spreadsheet runs as a formula.</summary>
/// <param name="output">Flushed on disposal, and left open.</param>
internal sealed class CsvOutput(TextWriter output) : IDisposable
{
    private readonly CsvWriter _csv =
        new(output, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" }, leaveOpen: true);

    /// <summary>Writes a whole row of text, such as the header.</summary>
    public void WriteRow(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
        {
            Write(cell);
        }

        EndRow();
    }

    public void Write(string text)
    {
        // The library's own escaping is not used, because it would also turn negative numbers into text.
        bool looksLikeFormula = text.TrimStart() is ['=' or '+' or '-' or '@', ..];
        string cell = looksLikeFormula ? "'" + text : text;
        bool hasSpecialCharacter = cell.Any(c => c is ',' or ';' or '"' or < ' ');
        bool hasOuterSpaces = cell != cell.Trim();
        _csv.WriteField(cell, shouldQuote: hasSpecialCharacter || hasOuterSpaces);
    }

    public void Write(double value) =>
        _csv.WriteField(value.ToString("R", CultureInfo.InvariantCulture), shouldQuote: false);

    public void Write(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            Write(value);
        }
    }

    public void EndRow() => _csv.NextRecord();

    public void Dispose() => _csv.Dispose();
}
