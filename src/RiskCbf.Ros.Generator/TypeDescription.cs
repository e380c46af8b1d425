using System.Security.Cryptography;
using System.Text;

namespace RiskCbf.Ros.Generator;

/// <summary>The two forms in which ROS 2 tells others what a type holds.</summary>
internal static class TypeDescription
{
    private const int NestedTypeId = 1;

    // ROS gives a type with no fields this one, since IDL has no empty structures.
    private static readonly Field[] Placeholder =
        [new("structure_needs_at_least_one_member", "uint8", Shape.Single, 0, null)];

    /// <summary>The RIHS01 hash of REP 2011: SHA-256 of a JSON text whose every space matters.</summary>
    public static string Hash(Definition definition)
    {
        var referenced = string.Join(", ", definition.Referenced().Select(Json));
        var json = $$"""{"type_description": {{Json(definition)}}, "referenced_type_descriptions": [{{referenced}}]}""";
        using var sha = SHA256.Create();
        return "RIHS01_" + string.Concat(sha.ComputeHash(Encoding.UTF8.GetBytes(json)).Select(b => b.ToString("x2")));
    }

    /// <summary>The <c>ros2msg</c> schema of MCAP: the definition, then that of each type in it.</summary>
    public static string Schema(Definition definition) => Text(definition) + string.Concat(
        definition.Referenced().Select(nested =>
            $"{new string('=', 80)}\nMSG: {nested.Name.Replace("/msg/", "/")}\n{Text(nested)}"));

    private static string Text(Definition definition) => string.Concat(definition.Lines.Select(line => line + "\n"));

    private static string Json(Definition definition)
    {
        IEnumerable<Field> fields = definition.Fields.Count > 0 ? definition.Fields : Placeholder;
        return $$"""{"type_name": "{{definition.Name}}", "fields": [{{string.Join(", ", fields.Select(Json))}}]}""";
    }

    private static string Json(Field field)
    {
        var id = (field.Primitive?.TypeId ?? NestedTypeId) + (int)field.Shape;
        return $$"""{"name": "{{field.Name}}", "type": {"type_id": {{id}}, "capacity": {{field.Capacity}}, """
            + $$$"""
                "string_capacity": 0, "nested_type_name": "{{{field.Nested?.Name}}}"}}
                """;
    }
}
