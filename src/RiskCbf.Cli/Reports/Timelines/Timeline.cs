namespace RiskCbf.Cli.Reports.Timelines;

/// <summary>A run of any length in bounded memory: an overview of all of it, and close-ups of its worst.</summary>
internal sealed class Timeline(int buckets, int closeUps, double dt)
{
    private const double SecondsAround = 2;
    private const int MostStepsAround = 200;

    private readonly Overview _overview = new(buckets);
    private readonly CloseUps _closeUps = new(closeUps, (int)Math.Clamp(SecondsAround / dt, 1, MostStepsAround));

    public static Moment[] InOrder(IEnumerable<Moment> moments) =>
        [.. moments.DistinctBy(moment => moment.Index).OrderBy(moment => moment.Index)];

    public void Add(Moment moment)
    {
        _overview.Add(moment);
        _closeUps.Add(moment);
    }

    /// <summary>Ends the run, and gives the steps that were kept.</summary>
    public Moment[] Finish() => InOrder(_overview.Moments.Concat(_closeUps.Finish()));
}
