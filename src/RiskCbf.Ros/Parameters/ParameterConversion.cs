using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>Gives a written value the type that its parameter declares, and checks its range or choices.</summary>
internal sealed partial class ParameterConversion
{
    // Up to here, a double holds every whole number.
    private const long LargestExactInteger = 1L << 53;

    private readonly Parameter _parameter;
    private readonly ParameterOrigin _origin;

    private ParameterConversion(Parameter parameter, ParameterOrigin origin)
    {
        _parameter = parameter;
        _origin = origin;
    }

    /// <summary>The value as the declared type.</summary>
    public static object Convert(Parameter parameter, ParameterOverride written)
    {
        IReadOnlyList<ParameterScalar> items = Unwrap(parameter, written).Items;
        return new ParameterConversion(parameter, written.Origin).Convert(written.Value, items);
    }

    /// <summary>
    /// Reads a list that arrives as one string. <c>ros2 launch</c> passes <c>(1.0, 2.0)</c>, and <c>ros2 param</c>
    /// sends as text any list that Python's YAML finds mixed, such as <c>[1e-6, 0.0]</c>.
    /// </summary>
    public static WrittenValue Unwrap(Parameter parameter, ParameterOverride written)
    {
        if (written.Value.IsList)
        {
            return written.Value;
        }

        string text = written.Value.Items[0].Text;
        return IsListAsText(parameter.Type, text)
            ? WrittenValue.Parse($"[{text[1..^1]}]", parameter.Name, written.Origin)
            : written.Value;
    }

    private static bool IsListAsText(ParameterType type, string text)
    {
        bool inBrackets = text.StartsWith('[') && text.EndsWith(']');
        bool inParentheses = text.StartsWith('(') && text.EndsWith(')');
        return type switch
        {
            ParameterType.DoubleArray => inBrackets || inParentheses,

            // A tuple of strings has quotes, which tell it from an expression such as (a + b) * (c + d). A list of
            // rows is one string: a polygon.
            ParameterType.StringArray => (inBrackets && !text[1..].TrimStart().StartsWith('['))
                || (inParentheses && text[1] == '\''),
            _ => false,
        };
    }

    private object Convert(WrittenValue written, IReadOnlyList<ParameterScalar> items)
    {
        if (_parameter.Type == ParameterType.DoubleArray)
        {
            return items.Select(ToListedNumber).ToArray();
        }

        if (_parameter.Type == ParameterType.StringArray)
        {
            return written.RowLength is null ? items.Select(ToText).ToArray() : throw Fault("must be a flat list");
        }

        if (written.IsList)
        {
            throw Fault("must be a single value, not a list");
        }

        ParameterScalar item = items[0];
        return _parameter.Type switch
        {
            ParameterType.Bool => item.AsBool() ?? throw Mismatch("true or false", item),
            ParameterType.Integer => ToInteger(item),
            ParameterType.Double => ToNumber(item),
            _ => ToText(item),
        };
    }

    private long ToInteger(ParameterScalar item)
    {
        double number = ToNumber(item);
        if (item.AsInteger() is long integer)
        {
            return integer;
        }

        bool isWhole = double.IsInteger(number) && Math.Abs(number) <= LargestExactInteger;
        return isWhole ? (long)number : throw Mismatch("a whole number", item);
    }

    private double ToNumber(ParameterScalar item)
    {
        if (item.AsDouble() is double number)
        {
            return _parameter.Range.Contains(number) ? number : throw Mismatch(_parameter.Range.ToString(), item);
        }

        if (DecimalComma().IsMatch(item.Text))
        {
            throw Fault(
                $"has {InputException.Quote(item.Text)}: write decimals with a point, and a list in [brackets]");
        }

        throw Mismatch(_parameter.Type == ParameterType.DoubleArray ? "numbers" : "a number", item);
    }

    private double ToListedNumber(ParameterScalar item)
    {
        // YAML splits [0,05] into 0 and 05, which is the only trace that a decimal comma leaves in a list.
        bool hasLeadingZero = item.Text.Length > 1 && item.Text[0] == '0' && char.IsAsciiDigit(item.Text[1]);
        if (hasLeadingZero)
        {
            throw Fault($"has {InputException.Quote(item.Text)}: write decimals with a point, and no leading zero");
        }

        return ToNumber(item);
    }

    private string ToText(ParameterScalar item)
    {
        bool isAllowed = _parameter.Choices.Count == 0 || _parameter.Choices.Contains(item.Text);
        return isAllowed ? item.Text : throw Mismatch(_parameter.Constraint, item);
    }

    private InputException Mismatch(string expected, ParameterScalar item) =>
        Fault($"must be {expected}, but has {InputException.Quote(item.Text)}");

    private InputException Fault(string cause) => _origin.Error($"'{_parameter.Name}' {cause}");

    [GeneratedRegex("[0-9], ?[-0-9]")]
    private static partial Regex DecimalComma();
}
