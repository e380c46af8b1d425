using System.Text.RegularExpressions;

namespace RiskCbf.Recordings.Csv;

/// <summary>The heading of a column of times, such as <c>Time (ms)</c>.</summary>
/// <param name="Text">As it is written.</param>
/// <param name="UnitsPerSecond">1000 for milliseconds. Null if the heading names no unit.</param>
internal sealed partial record TimeHeading(string Text, double? UnitsPerSecond)
{
    private const string Name = "(ros|sim|unix|epoch|elapsed|rel|relative|wall|log|sample|(field)?header)?"
        + "(timestamps?|times?|stamps?)(elapsed)?|elapsed|t";

    private const string Unit =
        "(?<unit>(milli|micro|nano|m|u|µ|μ|n)?(seconds?|secs?|s)|millis|micros|nanos|min|minutes)";

    /// <summary>Null unless the text is one of the usual headings of time.</summary>
    public static TimeHeading? Parse(string text)
    {
        string letters = string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        Match match = Heading().Match(letters);
        if (!match.Success)
        {
            return null;
        }

        // "s" alone is more often a distance, and "min" a minimum.
        string unit = match.Groups["unit"].Value;
        bool isUnitAlone = unit == letters;
        if (isUnitAlone && (unit.Length < 3 || unit == "min"))
        {
            return null;
        }

        return new TimeHeading(text, UnitsPerSecondOf(unit));
    }

    private static double? UnitsPerSecondOf(string unit) => unit switch
    {
        "" => null,
        "min" or "minutes" => 1.0 / 60,
        ['s', ..] => 1,
        ['n', ..] => 1e9,
        ['u' or 'µ' or 'μ', ..] or ['m', 'i', 'c', ..] => 1e6,
        _ => 1e3,
    };

    [GeneratedRegex($@"^(({Name})((in)?{Unit})?|{Unit})\z")]
    private static partial Regex Heading();
}
