using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Parameters;

/// <summary>Turns values and declarations into the messages of <c>rcl_interfaces</c>, and values back.</summary>
internal static class ParameterMessages
{
    /// <summary>A copy of the value that the message holds, or null if it is not set.</summary>
    public static object? ToValue(ParameterValue message) => (ParameterType)message.Type switch
    {
        ParameterType.NotSet => null,
        ParameterType.Bool => message.BoolValue,
        ParameterType.Integer => message.IntegerValue,
        ParameterType.Double => message.DoubleValue,
        ParameterType.String => message.StringValue,
        ParameterType.BoolArray => message.BoolArrayValue.ToArray(),
        ParameterType.IntegerArray => message.IntegerArrayValue.ToArray(),
        ParameterType.DoubleArray => message.DoubleArrayValue.ToArray(),
        ParameterType.StringArray => message.StringArrayValue.ToArray(),
        _ => throw new InputException($"no parameter of this node has the type numbered {message.Type}"),
    };

    /// <param name="value">A value of one of the types that can be declared, or null.</param>
    public static ParameterValue FromValue(object? value)
    {
        var message = new ParameterValue
        {
            Type = (byte)(value is null ? ParameterType.NotSet : Parameter.TypeOf(value.GetType())),
            BoolValue = value is true,
            IntegerValue = value as long? ?? 0,
            DoubleValue = value as double? ?? 0,
            StringValue = value as string ?? "",
        };
        message.DoubleArrayValue.Set(value as double[]);
        message.StringArrayValue.Set(value as string[]);
        return message;
    }

    public static ParameterDescriptor Describe(Parameter parameter, bool readOnly)
    {
        var descriptor = new ParameterDescriptor
        {
            Name = parameter.Name,
            Type = (byte)parameter.Type,
            Description = parameter.Description,
            AdditionalConstraints = parameter.Constraint,
            ReadOnly = readOnly,
        };

        // A descriptor's range includes its ends, so it is the constraint in words that tells an open end.
        var (min, max, includesMin, includesMax) = parameter.Range;
        bool isBounded = double.IsFinite(min) || double.IsFinite(max);
        if (isBounded && parameter.Type == ParameterType.Double)
        {
            descriptor.FloatingPointRange.Add(
                new() { FromValue = Math.Max(min, double.MinValue), ToValue = Math.Min(max, double.MaxValue) });
        }
        else if (isBounded && parameter.Type == ParameterType.Integer)
        {
            descriptor.IntegerRange.Add(new()
            {
                FromValue = long.CreateSaturating(includesMin ? Math.Ceiling(min) : Math.Floor(min) + 1),
                ToValue = long.CreateSaturating(includesMax ? Math.Floor(max) : Math.Ceiling(max) - 1),
            });
        }

        return descriptor;
    }
}
