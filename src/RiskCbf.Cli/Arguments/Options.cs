using System.CommandLine;
using System.Globalization;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Arguments;

/// <summary>Options and kinds of value that several commands have.</summary>
internal static class Options
{
    public static Option<bool> Json() => new("--json") { Description = "Prints the result as JSON." };

    public static Option<string> Report() =>
        new("--report") { Description = "Also writes one self-contained HTML page.", HelpName = "FILE" };

    /// <summary>Reads <c>1,2</c> or <c>[1, 2]</c>.</summary>
    public static double[] Numbers(string text, string option) =>
        [.. text.Trim().TrimStart('[').TrimEnd(']').Split(',').Select(each => FiniteNumber(each, option))];

    /// <summary>An option's value as a state, or null if it was not given.</summary>
    public static double[]? State(this ParseResult parsed, Option<string> option, Model model) =>
        parsed.GetValue(option) is { } text
            ? Require.Length(Numbers(text, option.Name), model.StateCount, option.Name, model.OneForEachState)
            : null;

    private static double FiniteNumber(string text, string option)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value)
            ? value
            : throw new InputException($"{option} has {InputException.Quote(text)}, which is not a finite number");
    }
}
