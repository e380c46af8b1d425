namespace RiskCbf.Ros.Parameters;

/// <summary>A parameter's value as it was written: a scalar, a list, or a list of rows laid end to end.</summary>
/// <param name="Items">The scalars, in order.</param>
/// <param name="IsList">False for a lone scalar.</param>
/// <param name="RowLength">The length of each row, if it was written as a list of rows.</param>
internal sealed record WrittenValue(IReadOnlyList<ParameterScalar> Items, bool IsList, int? RowLength = null)
{
    /// <summary>The written form of a bool, long, double or string, or of an array of one of them.</summary>
    public static WrittenValue Of(object value) => value switch
    {
        Array items => new([.. items.Cast<object>().Select(ScalarOf)], IsList: true),
        _ => new([ScalarOf(value)], IsList: false),
    };

    /// <summary>The value of a YAML scalar, list or list of rows.</summary>
    public static WrittenValue From(YamlItem item, string name, ParameterOrigin origin)
    {
        switch (item)
        {
            case YamlScalar { Value: { Text: "", Quoted: false } } or YamlMap { Entries: [] }:
                throw origin.Error($"'{name}' has no value");
            case YamlScalar scalar:
                return new([scalar.Value], IsList: false);
            case YamlList { Items: [YamlList first, ..] rows } when rows.All(row => row is YamlList):
                var lists = rows.Cast<YamlList>().ToList();
                return lists.Find(row => row.Items.Count != first.Items.Count) is { } odd
                    ? throw origin.Error(
                        $"the rows of '{name}' differ in length: {first.Items.Count} and {odd.Items.Count} values")
                    : new([.. lists.SelectMany(row => row.Items).Select(Element)], IsList: true, first.Items.Count);
            case YamlList list:
                return new([.. list.Items.Select(Element)], IsList: true);
            default:
                throw origin.Error($"'{name}' needs a value or a list, not a map");
        }

        ParameterScalar Element(YamlItem element) => element switch
        {
            YamlScalar { Value: { Text: "", Quoted: false } } => throw origin.Error($"'{name}' has an empty entry"),
            YamlScalar scalar => scalar.Value,
            _ => throw origin.Error($"'{name}' can hold only plain values, or rows of them"),
        };
    }

    /// <summary>The value of a YAML text, such as the right side of a <c>-p</c> rule.</summary>
    public static WrittenValue Parse(string text, string name, ParameterOrigin origin) =>
        YamlTree.Parse(text, _ => origin, _ => { }) is [var root]
            ? From(root, name, origin)
            : throw origin.Error($"'{name}' needs one value");

    private static ParameterScalar ScalarOf(object value) => value switch
    {
        bool flag => ParameterScalar.Of(flag),
        long whole => ParameterScalar.Of(whole),
        double number => ParameterScalar.Of(number),
        string text => ParameterScalar.Of(text),
        _ => throw new ArgumentException($"A parameter cannot hold a {value.GetType().Name}.", nameof(value)),
    };
}
