using System.Collections;
using System.Reflection;
using System.Text.Json;
using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Messages;

/// <summary>A message's values, and the bytes that ROS 2 Humble made of them.</summary>
internal sealed record CdrVector(string Name, string Type, JsonElement Fields, byte[] Bytes, int[] Padding)
{
    /// <summary>Every generated class, by its ROS name.</summary>
    public static Dictionary<string, Type> Classes { get; } = typeof(IMessage).Assembly.GetTypes()
        .Where(type => type.IsClass && type.GetInterface(typeof(IMessage<>).Name) is not null)
        .ToDictionary(type => RosTypeOf(type).Name);

    public static Dictionary<string, CdrVector> All { get; } = JsonDocument
        .Parse(File.ReadAllText(Repository.PathOf("tests/RiskCbf.Ros.Tests/Messages/cdr-vectors.json")))
        .RootElement.GetProperty("vectors").EnumerateArray()
        .Select(vector => new CdrVector(
            vector.GetProperty("name").GetString()!,
            vector.GetProperty("type").GetString()!,
            vector.GetProperty("fields"),
            Convert.FromHexString(vector.GetProperty("hex").GetString()!),
            vector.GetProperty("padding_offsets").Deserialize<int[]>()!))
        .ToDictionary(vector => vector.Name);

    /// <summary>All but the graph announcement, whose layout depends on the distribution.</summary>
    public static CdrVector[] Generated { get; } =
        [.. All.Values.Where(vector => !vector.Type.StartsWith("rmw_dds_common", StringComparison.Ordinal))];

    public static MessageType RosTypeOf(Type type) => (MessageType)type.GetProperty("RosType")!.GetValue(null)!;

    public IMessage NewMessage() => (IMessage)Activator.CreateInstance(Classes[Type])!;

    /// <summary>The message, built from the values and with no help from the decoder.</summary>
    public IMessage Build() => (IMessage)Fill(NewMessage(), Fields);

    private static object Fill(object message, JsonElement fields)
    {
        foreach (var field in fields.EnumerateObject())
        {
            var property = message.GetType().GetProperty(
                field.Name.Replace("_", ""), BindingFlags.IgnoreCase | BindingFlags.Public | BindingFlags.Instance)!;
            switch (property.GetValue(message))
            {
                case IMessage nested:
                    Fill(nested, field.Value);
                    break;
                case double[] array:
                    field.Value.Deserialize<double[]>()!.CopyTo(array, 0);
                    break;
                case IEnumerable sequence and not string:
                    var element = property.PropertyType.GenericTypeArguments[0];
                    foreach (var item in field.Value.EnumerateArray())
                    {
                        property.PropertyType.GetMethod("Add", [element])!.Invoke(sequence, [Value(element, item)]);
                    }

                    break;
                default:
                    property.SetValue(message, Value(property.PropertyType, field.Value));
                    break;
            }
        }

        return message;
    }

    private static object Value(Type type, JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => Fill(Activator.CreateInstance(type)!, value),
        // .NET's NaN has its sign bit set, and Python's does not.
        JsonValueKind.String when type == typeof(float) && value.GetString() == "NaN" => float.CopySign(float.NaN, 1),
        JsonValueKind.String => Convert.ChangeType(value.GetString()!, type),
        _ => value.Deserialize(type)!,
    };
}
