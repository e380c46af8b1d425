namespace RiskCbf.Ros.Generator;

/// <summary>The line of C# that one field adds to each part of its message's class.</summary>
internal sealed class FieldCode(string declare, string write, string read, string copy, string reset)
{
    public string Declare => declare;

    public string Write => write;

    public string Read => read;

    public string Copy => copy;

    public string Reset => reset;

    public static FieldCode For(Field field)
    {
        string name = PascalCase(field.Name);
        string type = field.Primitive?.CSharp ?? field.Nested!.ClassName;
        return field.Shape switch
        {
            Shape.Single when field.Nested is not null => ForMessage(name, type),
            Shape.Single => ForPrimitive(name, type, field),
            Shape.Array => ForArray(name, type, field.Capacity),
            _ => ForSequence(name, type, field),
        };
    }

    private static FieldCode ForMessage(string name, string type) => new(
        declare: $"public {type} {name} {{ get; }} = new();",
        write: $"{name}.Write(writer);",
        read: $"{name}.Read(ref reader);",
        copy: $"{name}.CopyFrom(other.{name});",
        reset: $"{name}.Reset();");

    private static FieldCode ForPrimitive(string name, string type, Field field)
    {
        string initial = InitialValue(type, field.DefaultValue);
        string readCall = type switch
        {
            "string" => $"ReadString({name})",
            "bool" => "ReadBool()",
            _ => $"Read<{type}>()",
        };
        string condition = $"reader.HasRoomFor(sizeof({type}))";
        string value = field.MayBeAbsent ? $"{condition} ? reader.{readCall} : {initial}" : $"reader.{readCall}";
        return new FieldCode(
            declare: $"public {type} {name} {{ get; set; }} = {initial};",
            write: $"writer.Write({name});",
            read: $"{name} = {value};",
            copy: $"{name} = other.{name};",
            reset: $"{name} = {initial};");
    }

    private static FieldCode ForArray(string name, string type, int length) => new(
        declare: $"public {type}[] {name} {{ get; }} = new {type}[{length}];",
        write: $"writer.WriteArray<{type}>({name});",
        read: $"reader.ReadArray<{type}>({name});",
        copy: $"other.{name}.CopyTo({name}, 0);",
        reset: $"global::System.Array.Clear({name});");

    private static FieldCode ForSequence(string name, string type, Field field)
    {
        string container = field.Nested is null ? "Sequence" : "MessageSequence";
        string bound = field.Shape == Shape.BoundedSequence ? $", {field.Capacity}" : "";
        return new FieldCode(
            declare: $"public {container}<{type}> {name} {{ get; }} = new();",
            write: $"writer.WriteSequence({name});",
            read: $"reader.ReadSequence({name}{bound});",
            copy: $"{name}.Set(other.{name}.Span);",
            reset: $"{name}.Clear();");
    }

    private static string InitialValue(string type, string? defaultValue)
    {
        if (type == "string")
        {
            return "\"\"";
        }

        return defaultValue is null ? "default" : $"({type})({defaultValue})";
    }

    private static string PascalCase(string snakeCase) =>
        string.Concat(snakeCase.Split('_').Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1)));
}
