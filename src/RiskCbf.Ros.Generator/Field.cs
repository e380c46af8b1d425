namespace RiskCbf.Ros.Generator;

/// <summary>How many values a field holds. The numbers are what each adds to a type's id in the type hash.</summary>
internal enum Shape
{
    Single = 0,
    Array = 48,
    BoundedSequence = 96,
    Sequence = 144,
}

/// <summary>One field of a message.</summary>
internal sealed class Field(string name, string typeName, Shape shape, int capacity, string? defaultValue)
{
    public string Name { get; } = name;

    /// <summary>The element's type: a primitive's name, or the full name of a message.</summary>
    public string TypeName { get; } = typeName;

    public Shape Shape { get; } = shape;

    /// <summary>An array's length or a sequence's bound, otherwise zero.</summary>
    public int Capacity { get; } = capacity;

    public string? DefaultValue { get; } = defaultValue;

    /// <summary>Whether earlier distributions end the message before this field.</summary>
    public bool MayBeAbsent { get; set; }

    public Primitive? Primitive { get; } = Primitive.Named(typeName);

    /// <summary>The element's definition, if it is a message. Set once all files have been read.</summary>
    public Definition? Nested { get; set; }
}
