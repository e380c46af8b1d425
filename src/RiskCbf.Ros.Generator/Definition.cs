namespace RiskCbf.Ros.Generator;

/// <summary>One message type, or one half of a service.</summary>
internal sealed class Definition(string name, string className)
{
    /// <summary>As in <c>std_msgs/msg/Header</c> or <c>lifecycle_msgs/srv/GetState_Request</c>.</summary>
    public string Name { get; } = name;

    public string ClassName { get; } = className;

    public string Package => Name.Split('/')[0];

    public List<Field> Fields { get; } = [];

    public List<(Primitive Type, string Name, string Value)> Constants { get; } = [];

    /// <summary>The declarations as written, without comments.</summary>
    public List<string> Lines { get; } = [];

    /// <summary>Every type that this one contains, at any depth, in the order that the type hash uses.</summary>
    public IEnumerable<Definition> Referenced() => Fields
        .Select(field => field.Nested)
        .OfType<Definition>()
        .SelectMany(nested => nested.Referenced().Append(nested))
        .Distinct()
        .OrderBy(nested => nested.Name, StringComparer.Ordinal);
}
