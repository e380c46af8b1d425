using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>Gives a written value the type that its parameter declares, and checks its range or choices.</summary>
internal static partial class ParameterConversion
{
    /// <summary>The value as the declared type.</summary>
    public static object Convert(Parameter parameter, ParameterOverride written)
    {
        var items = Unwrap(parameter, written).Items;
        if (written.Value.IsList && parameter.Type is not (ParameterType.DoubleArray or ParameterType.StringArray))
        {
            throw Fault("must be a single value, not a list");
        }

        return parameter.Type switch
        {
            ParameterType.Bool => items[0].AsBool() ?? throw Mismatch("true or false", items[0]),
            ParameterType.Integer => Whole(items[0]),
            ParameterType.Double => Number(items[0]),
            ParameterType.String => Text(items[0]),
            ParameterType.DoubleArray => items.Select(Element).ToArray(),
            _ when written.Value.RowLength is not null => throw Fault("must be a flat list"),
            _ => items.Select(Text).ToArray(),
        };

        long Whole(ParameterScalar item) => Number(item) is var number && item.AsInteger() is { } whole ? whole
            : double.IsInteger(number) && Math.Abs(number) <= 1L << 53 ? (long)number
            : throw Mismatch("a whole number", item);

        double Number(ParameterScalar item) => item.AsDouble() switch
        {
            null when DecimalComma().IsMatch(item.Text) => throw Fault(
                $"has {InputException.Quote(item.Text)}: write decimals with a point, and a list in [brackets]"),
            null => throw Mismatch(parameter.Type == ParameterType.DoubleArray ? "numbers" : "a number", item),
            { } number when parameter.Range.Contains(number) => number,
            _ => throw Mismatch(parameter.Range.ToString(), item),
        };

        // YAML splits [0,05] into 0 and 05, which is the only trace that a decimal comma leaves in a list.
        double Element(ParameterScalar item) => item.Text is ['0', >= '0' and <= '9', ..]
            ? throw Fault($"has {InputException.Quote(item.Text)}: write decimals with a point, and no leading zero")
            : Number(item);

        string Text(ParameterScalar item) => parameter.Choices.Count == 0 || parameter.Choices.Contains(item.Text)
            ? item.Text
            : throw Mismatch(parameter.Constraint, item);

        InputException Mismatch(string expected, ParameterScalar item) =>
            Fault($"must be {expected}, but has {InputException.Quote(item.Text)}");

        InputException Fault(string cause) => written.Origin.Error($"'{parameter.Name}' {cause}");
    }

    /// <summary>
    /// Reads a list that arrives as one string. <c>ros2 launch</c> passes <c>(1.0, 2.0)</c>, and <c>ros2 param</c>
    /// sends as text any list that Python's YAML finds mixed, such as <c>[1e-6, 0.0]</c>.
    /// </summary>
    public static WrittenValue Unwrap(Parameter parameter, ParameterOverride written)
    {
        bool isList = !written.Value.IsList && (parameter.Type, written.Value.Items[0].Text) switch
        {
            (ParameterType.DoubleArray or ParameterType.StringArray, ['[', .., ']']) => true,
            (ParameterType.DoubleArray, ['(', .., ')']) => true,

            // A tuple of strings has quotes, which tell it from an expression such as (a + b) * (c + d).
            (ParameterType.StringArray, ['(', '\'', .., ')']) => true,
            _ => false,
        };
        return isList
            ? WrittenValue.Parse($"[{written.Value.Items[0].Text[1..^1]}]", parameter.Name, written.Origin)
            : written.Value;
    }

    [GeneratedRegex("[0-9], ?[-0-9]")]
    private static partial Regex DecimalComma();
}
