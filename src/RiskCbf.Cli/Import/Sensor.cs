namespace RiskCbf.Cli.Import;

/// <summary>One of Nav2's observation sources, as one of the filter's sets.</summary>
/// <param name="Type">The set's type.</param>
internal sealed record Sensor(string Name, string Type, string Topic)
{
    public const string Scan = "scan";
    public const string PointCloud = "point_cloud";
    public const string Range = "range";
    public const string OccupancyGrid = "occupancy_grid";

    private const double GuessedRangeStdDev = 0.02;

    /// <summary>Null for the filter's default.</summary>
    public double? Timeout { get; init; }

    public double MinHeight { get; init; }

    public double MaxHeight { get; init; }

    /// <summary>The least value of a cell that is an obstacle.</summary>
    public long Threshold { get; init; }

    /// <summary>Polygons in the base's frame.</summary>
    public List<string> Ignored { get; } = [];

    /// <summary>What the source did that the set does not.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Whether no source at all was found, and this is the usual one.</summary>
    public bool IsGuess { get; init; }

    public void Write(Draft draft) => draft.Group(Name, () =>
    {
        Notes.ForEach(draft.Note);
        draft.Set("type", Type);
        if (IsGuess)
        {
            draft.Guess("topic", Topic, "the file names no sensor that the filter can use.");
        }
        else
        {
            draft.Set("topic", Topic);
        }

        if (Type == PointCloud)
        {
            draft.Set("min_height", MinHeight);
            draft.Set("max_height", MaxHeight);
        }

        if (Type == OccupancyGrid)
        {
            draft.Note("The costmap must publish whole grids: set its always_send_full_costmap.");
            draft.Set("threshold", Threshold);
        }
        else
        {
            draft.Guess("range_stddev", GuessedRangeStdDev, "the noise of a range in metres, from the data sheet.");
        }

        if (Timeout is double timeout)
        {
            draft.Set("timeout", timeout);
        }

        if (Ignored.Count > 0)
        {
            draft.Set("ignore", Ignored.ToArray());
        }
    });
}
