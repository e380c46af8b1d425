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

    /// <summary>The size of each number, at any depth, or null if the type holds a string or a sequence.</summary>
    public List<int>? FixedFieldSizes()
    {
        List<int> sizes = [];
        foreach (Field field in Fields)
        {
            if (field.Shape == Shape.Single && field.Nested?.FixedFieldSizes() is { } nestedSizes)
            {
                sizes.AddRange(nestedSizes);
            }
            else if (field.Shape is Shape.Single or Shape.Array && field.Primitive?.Size is int size)
            {
                sizes.AddRange(Enumerable.Repeat(size, Math.Max(field.Capacity, 1)));
            }
            else
            {
                return null;
            }
        }

        return sizes;
    }

    /// <summary>Every type that this one contains, at any depth, in the order that the type hash uses.</summary>
    public IEnumerable<Definition> NestedTypes()
    {
        var found = new HashSet<Definition>();
        foreach (Field field in Fields)
        {
            if (field.Nested is not null)
            {
                found.Add(field.Nested);
                found.UnionWith(field.Nested.NestedTypes());
            }
        }

        return found.OrderBy(type => type.Name, StringComparer.Ordinal);
    }
}
