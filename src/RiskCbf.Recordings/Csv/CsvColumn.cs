namespace RiskCbf.Recordings.Csv;

/// <summary>A column to read, by any of its names, such as <c>x0</c> and the model's own <c>theta</c>.</summary>
internal sealed record CsvColumn(params string[] Names)
{
    /// <summary>The log need not have it. Its values are then NaN.</summary>
    public bool Optional { get; init; }

    public override string ToString() => string.Join(" or ", Names.Distinct().Select(name => $"'{name}'"));
}
