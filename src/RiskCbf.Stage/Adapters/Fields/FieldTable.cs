namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>The numbers of one type of message, by the paths that <c>ros2 topic echo</c> shows.</summary>
internal abstract class FieldTable(MessageType type)
{
    public MessageType Type => type;

    /// <summary>An adapter that reads and writes the fields which a parameter lists.</summary>
    public abstract FieldAdapter CreateAdapter(FieldList list);

    /// <summary>Finds some of the listed fields in this type.</summary>
    /// <param name="paths">For each value of a reading, its path, or null if it comes from another topic.</param>
    /// <param name="error">Makes the error for a path that the type does not have.</param>
    public abstract FieldMap Map(IReadOnlyList<string?> paths, Func<string, InputException> error);
}

/// <inheritdoc/>
internal class FieldTable<T>(MessageType type, Func<T, Header>? header = null) : FieldTable(type)
    where T : IMessage<T>, new()
{
    private readonly OrderedDictionary<string, Field<T>> _fields = [];

    /// <summary>The paths, for a user who has given another.</summary>
    public virtual string Known => string.Join(", ", _fields.Keys);

    public Header? HeaderOf(T message) => header?.Invoke(message);

    public virtual Field<T>? Find(string path) => _fields.GetValueOrDefault(path);

    public override FieldAdapter CreateAdapter(FieldList list) => new(this, list);

    public override FieldMap Map(IReadOnlyList<string?> paths, Func<string, InputException> error)
    {
        Field<T>? Resolve(string? path) => path is null
            ? null
            : Find(path) ?? throw error($"has {InputException.Quote(path)}, but {Type.Name} has only {Known}");

        return new FieldMap<T>(this, [.. paths.Select(Resolve)]);
    }

    public FieldTable<T> Number(string path, Func<T, double> get, Action<T, double> set)
    {
        _fields.Add(path, new Field<T>(get, set));
        return this;
    }

    public FieldTable<T> Vector(string path, Func<T, Vector3> of, CovarianceBlock<T>? covariance = null, int row = 0)
    {
        Add($"{path}.x", new(message => of(message).X, (message, value) => of(message).X = value), covariance, row);
        Add($"{path}.y", new(message => of(message).Y, (message, value) => of(message).Y = value), covariance, row + 1);
        Add($"{path}.z", new(message => of(message).Z, (message, value) => of(message).Z = value), covariance, row + 2);
        return this;
    }

    public FieldTable<T> Twist(string prefix, Func<T, Twist> of, CovarianceBlock<T>? covariance = null) =>
        Vector($"{prefix}linear", message => of(message).Linear, covariance)
            .Vector($"{prefix}angular", message => of(message).Angular, covariance, row: 3);

    public FieldTable<T> Pose(string path, Func<T, Pose> of, CovarianceBlock<T>? covariance = null)
    {
        Point At(T message) => of(message).Position;
        Add($"{path}.position.x", new(m => At(m).X, (m, value) => At(m).X = value), covariance, 0);
        Add($"{path}.position.y", new(m => At(m).Y, (m, value) => At(m).Y = value), covariance, 1);
        Add($"{path}.position.z", new(m => At(m).Z, (m, value) => At(m).Z = value), covariance, 2);
        return Orientation($"{path}.orientation", message => of(message).Orientation, covariance, row: 3);
    }

    public FieldTable<T> Orientation(string path, Func<T, Quaternion> of, CovarianceBlock<T>? covariance, int row)
    {
        foreach (var (axis, name) in EulerAngles.Names.Index())
        {
            var angle = new Field<T>(
                message => EulerAngles.Get(of(message), axis),
                (message, value) => EulerAngles.Set(of(message), axis, value));
            Add($"{path}.{name}", angle, covariance, row + axis);
        }

        return Number($"{path}.x", message => of(message).X, (message, value) => of(message).X = value)
            .Number($"{path}.y", message => of(message).Y, (message, value) => of(message).Y = value)
            .Number($"{path}.z", message => of(message).Z, (message, value) => of(message).Z = value)
            .Number($"{path}.w", message => of(message).W, (message, value) => of(message).W = value);
    }

    private void Add(string path, Field<T> field, CovarianceBlock<T>? covariance, int row) =>
        _fields.Add(path, field with { Covariance = covariance, Row = row });
}
