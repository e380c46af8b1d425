using System.Security.Cryptography;
using System.Text;

namespace RiskCbf.Ros.Generator;

/// <summary>The two forms in which ROS 2 tells others what a type holds.</summary>
internal static class TypeDescription
{
    private const int NestedTypeId = 1;

    private static readonly string SchemaSeparator = new('=', 80);

    // ROS gives a type with no fields this one, since IDL has no empty structures.
    private static readonly Field[] Placeholder =
        [new("structure_needs_at_least_one_member", "uint8", Shape.Single, capacity: 0, defaultValue: null)];

    /// <summary>The RIHS01 hash of REP 2011: SHA-256 of a JSON text whose every space matters.</summary>
    public static string Hash(Definition definition)
    {
        string own = ToJson(definition);
        string nested = string.Join(", ", definition.NestedTypes().Select(ToJson));
        string json = $$"""{"type_description": {{own}}, "referenced_type_descriptions": [{{nested}}]}""";

        using var sha256 = SHA256.Create();
        byte[] hash = sha256.ComputeHash(Encoding.UTF8.GetBytes(json));
        return "RIHS01_" + string.Concat(hash.Select(part => part.ToString("x2")));
    }

    /// <summary>The <c>ros2msg</c> schema of MCAP: the definition, then that of each type in it.</summary>
    public static string Schema(Definition definition)
    {
        List<string> lines = [.. definition.Lines];
        foreach (Definition nested in definition.NestedTypes())
        {
            lines.Add(SchemaSeparator);
            lines.Add($"MSG: {nested.Name.Replace("/msg/", "/")}");
            lines.AddRange(nested.Lines);
        }

        return string.Concat(lines.Select(line => line + "\n"));
    }

    private static string ToJson(Definition definition)
    {
        IEnumerable<Field> fields = definition.Fields.Count > 0 ? definition.Fields : Placeholder;
        string list = string.Join(", ", fields.Select(ToJson));
        return $$"""{"type_name": "{{definition.Name}}", "fields": [{{list}}]}""";
    }

    private static string ToJson(Field field)
    {
        int elementId = field.Primitive?.TypeId ?? NestedTypeId;
        int typeId = elementId + (int)field.Shape;
        string type = $"\"type_id\": {typeId}, \"capacity\": {field.Capacity}, \"string_capacity\": 0, "
            + $"\"nested_type_name\": \"{field.Nested?.Name}\"";
        return $"{{\"name\": \"{field.Name}\", \"type\": {{{type}}}}}";
    }
}
