namespace RiskCbf.Ros.Generator;

/// <summary>A built-in type of the .msg language.</summary>
internal sealed class Primitive(string csharp, int typeId, int? size)
{
    // The ids are those of type_description_interfaces/msg/FieldType.
    private static readonly Dictionary<string, Primitive> All = new()
    {
        ["int8"] = new("sbyte", 2, size: 1),
        ["uint8"] = new("byte", 3, size: 1),
        ["int16"] = new("short", 4, size: 2),
        ["uint16"] = new("ushort", 5, size: 2),
        ["int32"] = new("int", 6, size: 4),
        ["uint32"] = new("uint", 7, size: 4),
        ["int64"] = new("long", 8, size: 8),
        ["uint64"] = new("ulong", 9, size: 8),
        ["float32"] = new("float", 10, size: 4),
        ["float64"] = new("double", 11, size: 8),
        ["bool"] = new("bool", 15, size: 1),
        ["byte"] = new("byte", 16, size: 1),
        ["string"] = new("string", 17, size: null),
    };

    public string CSharp { get; } = csharp;

    public int TypeId { get; } = typeId;

    /// <summary>In bytes, or null if it varies.</summary>
    public int? Size { get; } = size;

    public static Primitive? Named(string name) => All.TryGetValue(name, out var primitive) ? primitive : null;
}
