using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>
/// One value as it was written. It keeps its text until a declaration says what it is, so that <c>y</c> can be a name
/// and <c>1</c> a double. Each reading follows rcl, which tries YAML 1.1's booleans, <c>strtoll</c> and <c>strtod</c>.
/// </summary>
internal readonly partial record struct ParameterScalar(string Text, bool Quoted)
{
    /// <summary>The type that rcl gives this text, knowing no declaration.</summary>
    public ParameterType RclType =>
        Quoted ? ParameterType.String
        : AsBool() is not null ? ParameterType.Bool
        : AsInteger() is not null ? ParameterType.Integer
        : AsDouble() is { } number && !double.IsSubnormal(number) ? ParameterType.Double
        : ParameterType.String;

    public static ParameterScalar Of(bool value) => new(value ? "true" : "false", false);

    public static ParameterScalar Of(long value) => new(value.ToString(CultureInfo.InvariantCulture), false);

    public static ParameterScalar Of(string value) => new(value, true);

    /// <summary>Every digit, and a decimal point, without which rcl or Python's YAML would read another type.</summary>
    public static ParameterScalar Of(double value)
    {
        if (!double.IsFinite(value))
        {
            return new(double.IsNaN(value) ? ".nan" : value > 0 ? ".inf" : "-.inf", false);
        }

        string[] parts = value.ToString("R", CultureInfo.InvariantCulture).Split('E');
        parts[0] += parts[0].Contains('.') ? "" : ".0";
        return new(string.Join('e', parts), false);
    }

    public bool? AsBool() => Text switch
    {
        "y" or "Y" or "yes" or "Yes" or "YES" or "true" or "True" or "TRUE" or "on" or "On" or "ON" => true,
        "n" or "N" or "no" or "No" or "NO" or "false" or "False" or "FALSE" or "off" or "Off" or "OFF" => false,
        _ => null,
    };

    public long? AsInteger()
    {
        if (Integer().Match(Text) is not { Success: true } match)
        {
            return null;
        }

        int radix = match.Groups["hex"].Success ? 16 : match.Groups["octal"].Success ? 8 : 10;
        Int128 value = 0;
        foreach (char digit in match.Groups["digits"].ValueSpan)
        {
            value = Int128.Min((value * radix) + DigitValue(digit), ulong.MaxValue);
        }

        value = Text[0] == '-' ? -value : value;
        return value >= long.MinValue && value <= long.MaxValue ? (long)value : null;
    }

    public double? AsDouble()
    {
        if (AsInteger() is { } whole)
        {
            return whole;
        }

        double sign = Text.StartsWith('-') ? -1 : 1;
        double? value = Decimal().IsMatch(Text) ? double.Parse(Text, CultureInfo.InvariantCulture)
            : Hexadecimal().Match(Text) is { Success: true } hex ? sign * FromHexadecimal(hex)
            : null;
        return value is { } number ? (double.IsFinite(number) ? number : null)
            : Infinity().IsMatch(Text) ? sign * double.PositiveInfinity
            : NotANumber().IsMatch(Text) ? double.NaN
            : null;
    }

    private static int DigitValue(char digit) => digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;

    private static double FromHexadecimal(Match hex)
    {
        string fraction = hex.Groups["fraction"].Value;
        double digits = (hex.Groups["whole"].Value + fraction).Aggregate(0.0, (sum, c) => (sum * 16) + DigitValue(c));
        int power = hex.Groups["power"].Success ? int.Parse(hex.Groups["power"].Value) : 0;
        return Math.ScaleB(digits, power - (4 * fraction.Length));
    }

    [GeneratedRegex(
        @"^[+-]?((?<hex>0[xX])(?<digits>[0-9a-fA-F]+)|(?<octal>0)(?<digits>[0-7]*)|(?<digits>[1-9][0-9]*))\z")]
    private static partial Regex Integer();

    [GeneratedRegex(@"^[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?\z")]
    private static partial Regex Decimal();

    [GeneratedRegex(
        @"^[+-]?0x(?=\.?[0-9a-f])(?<whole>[0-9a-f]*)(\.(?<fraction>[0-9a-f]*))?(p(?<power>[+-]?[0-9]{1,5}))?\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex Hexadecimal();

    [GeneratedRegex(@"^[+-]?(\.(inf|Inf|INF)|(?i:inf|infinity))\z")]
    private static partial Regex Infinity();

    [GeneratedRegex(@"^(\.(nan|NaN|NAN)|[+-]?(?i:nan))\z")]
    private static partial Regex NotANumber();
}
