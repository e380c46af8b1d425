namespace RiskCbf.Ros.Generator;

/// <summary>A built-in type of the .msg language.</summary>
internal sealed class Primitive(string csharp, int typeId)
{
    // The ids are those of type_description_interfaces/msg/FieldType.
    private static readonly Dictionary<string, Primitive> All = new()
    {
        ["int8"] = new("sbyte", 2),
        ["uint8"] = new("byte", 3),
        ["int16"] = new("short", 4),
        ["uint16"] = new("ushort", 5),
        ["int32"] = new("int", 6),
        ["uint32"] = new("uint", 7),
        ["int64"] = new("long", 8),
        ["uint64"] = new("ulong", 9),
        ["float32"] = new("float", 10),
        ["float64"] = new("double", 11),
        ["bool"] = new("bool", 15),
        ["byte"] = new("byte", 16),
        ["string"] = new("string", 17),
    };

    public string CSharp { get; } = csharp;

    public int TypeId { get; } = typeId;

    public static Primitive? Named(string name) => All.TryGetValue(name, out var primitive) ? primitive : null;
}
