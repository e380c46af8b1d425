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
    public ParameterType RclType
    {
        get
        {
            if (Quoted)
            {
                return ParameterType.String;
            }

            if (AsBool() is not null)
            {
                return ParameterType.Bool;
            }

            if (AsInteger() is not null)
            {
                return ParameterType.Integer;
            }

            // strtod reports a subnormal number as out of range.
            bool isDouble = AsDouble() is double number && !double.IsSubnormal(number);
            return isDouble ? ParameterType.Double : ParameterType.String;
        }
    }

    private int Sign => Text.StartsWith('-') ? -1 : 1;

    public static ParameterScalar Of(bool value) => new(value ? "true" : "false", Quoted: false);

    public static ParameterScalar Of(long value) => new(value.ToString(CultureInfo.InvariantCulture), Quoted: false);

    public static ParameterScalar Of(string value) => new(value, Quoted: true);

    /// <summary>Every digit, and a decimal point, without which rcl or Python's YAML would read another type.</summary>
    public static ParameterScalar Of(double value) => value switch
    {
        double.NaN => new(".nan", Quoted: false),
        double.PositiveInfinity => new(".inf", Quoted: false),
        double.NegativeInfinity => new("-.inf", Quoted: false),
        _ => new(WithDecimalPoint(value), Quoted: false),
    };

    public bool? AsBool() => Text switch
    {
        "y" or "Y" or "yes" or "Yes" or "YES" or "true" or "True" or "TRUE" or "on" or "On" or "ON" => true,
        "n" or "N" or "no" or "No" or "NO" or "false" or "False" or "FALSE" or "off" or "Off" or "OFF" => false,
        _ => null,
    };

    public long? AsInteger()
    {
        Match match = Integer().Match(Text);
        if (!match.Success)
        {
            return null;
        }

        int radix = RadixOf(match);
        Int128 magnitude = 0;
        foreach (char digit in match.Groups["digits"].ValueSpan)
        {
            // Anything this large is out of range, and must not overflow on the way.
            magnitude = Int128.Min((magnitude * radix) + DigitValue(digit), ulong.MaxValue);
        }

        Int128 value = Sign * magnitude;
        return value >= long.MinValue && value <= long.MaxValue ? (long)value : null;
    }

    public double? AsDouble()
    {
        if (AsInteger() is long integer)
        {
            return integer;
        }

        if (Decimal().IsMatch(Text))
        {
            return UnlessOverflowed(double.Parse(Text, CultureInfo.InvariantCulture));
        }

        Match hexadecimal = Hexadecimal().Match(Text);
        if (hexadecimal.Success)
        {
            return UnlessOverflowed(Sign * FromHexadecimal(hexadecimal));
        }

        if (Infinity().IsMatch(Text))
        {
            return Sign * double.PositiveInfinity;
        }

        return NotANumber().IsMatch(Text) ? double.NaN : null;
    }

    private static string WithDecimalPoint(double value)
    {
        string[] mantissaAndExponent = value.ToString("R", CultureInfo.InvariantCulture).Split('E');
        if (!mantissaAndExponent[0].Contains('.'))
        {
            mantissaAndExponent[0] += ".0";
        }

        return string.Join('e', mantissaAndExponent);
    }

    private static double? UnlessOverflowed(double value) => double.IsFinite(value) ? value : null;

    private static int RadixOf(Match integer)
    {
        if (integer.Groups["hex"].Success)
        {
            return 16;
        }

        return integer.Groups["octal"].Success ? 8 : 10;
    }

    private static int DigitValue(char digit) => "0123456789abcdef".IndexOf(char.ToLowerInvariant(digit));

    private static double FromHexadecimal(Match number)
    {
        const int BitsPerDigit = 4;
        string fraction = number.Groups["fraction"].Value;
        double mantissa = 0;
        foreach (char digit in number.Groups["whole"].Value + fraction)
        {
            mantissa = (mantissa * 16) + DigitValue(digit);
        }

        int power = number.Groups["power"].Success ? int.Parse(number.Groups["power"].Value) : 0;
        return Math.ScaleB(mantissa, power - (BitsPerDigit * fraction.Length));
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
