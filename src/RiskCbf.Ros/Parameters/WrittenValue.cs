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
    public static WrittenValue From(YamlItem item, string name, ParameterOrigin origin) => item switch
    {
        YamlScalar { IsBlank: true } or YamlMap { Entries.Count: 0 } => throw origin.Error($"'{name}' has no value"),
        YamlScalar scalar => new WrittenValue([scalar.Value], IsList: false),
        YamlList { HoldsRows: true } list => FromRows([.. list.Items.Cast<YamlList>()], name, origin),
        YamlList list => new WrittenValue(ScalarsOf(list.Items, name, origin), IsList: true),
        _ => throw origin.Error($"'{name}' needs a value or a list, not a map"),
    };

    /// <summary>The value of a YAML text, such as the right side of a <c>-p</c> rule.</summary>
    public static WrittenValue Parse(string text, string name, ParameterOrigin origin)
    {
        List<YamlItem> documents = YamlTree.Parse(text, place: _ => origin, onAlias: _ => { });
        return documents.Count == 1
            ? From(documents[0], name, origin)
            : throw origin.Error($"'{name}' needs one value");
    }

    private static WrittenValue FromRows(List<YamlList> rows, string name, ParameterOrigin origin)
    {
        int rowLength = rows[0].Items.Count;
        YamlList? odd = rows.Find(row => row.Items.Count != rowLength);
        if (odd is not null)
        {
            throw origin.Error($"the rows of '{name}' differ in length: {rowLength} and {odd.Items.Count} values");
        }

        return new WrittenValue(ScalarsOf(rows.SelectMany(row => row.Items), name, origin), IsList: true, rowLength);
    }

    private static List<ParameterScalar> ScalarsOf(IEnumerable<YamlItem> items, string name, ParameterOrigin origin)
    {
        List<ParameterScalar> scalars = [];
        foreach (YamlItem item in items)
        {
            if (item is not YamlScalar scalar)
            {
                throw origin.Error($"'{name}' can hold only plain values, or rows of them");
            }

            if (scalar.IsBlank)
            {
                throw origin.Error($"'{name}' has an empty entry");
            }

            scalars.Add(scalar.Value);
        }

        return scalars;
    }

    private static ParameterScalar ScalarOf(object value) => value switch
    {
        bool flag => ParameterScalar.Of(flag),
        long whole => ParameterScalar.Of(whole),
        double number => ParameterScalar.Of(number),
        string text => ParameterScalar.Of(text),
        _ => throw new ArgumentException($"A parameter cannot hold a {value.GetType().Name}.", nameof(value)),
    };
}
