namespace RiskCbf.Cli.Reports.Timelines;

/// <summary>
/// A run of any length in a bounded number of equal buckets. When they are full, every two are merged. A bucket keeps
/// its most dangerous step, its largest change and its highest status, so that none of these is thinned away.
/// </summary>
/// <param name="capacity">The most buckets, which is an even number.</param>
internal sealed class Overview(int capacity)
{
    private List<Bucket> _buckets = [];
    private long _stepsInBucket = 1;
    private long _count;

    /// <summary>In no order, and some more than once.</summary>
    public IEnumerable<Moment> Moments =>
        _buckets.SelectMany(bucket => new[] { bucket.Worst, bucket.LargestChange, bucket.HighestStatus });

    public void Add(Moment moment)
    {
        var alone = new Bucket(moment, moment, moment);
        bool startsBucket = _count % _stepsInBucket == 0;
        _count++;
        if (!startsBucket)
        {
            _buckets[^1] = Merge(_buckets[^1], alone);
            return;
        }

        if (_buckets.Count == capacity)
        {
            _buckets = [.. _buckets.Chunk(2).Select(pair => Merge(pair[0], pair[1]))];
            _stepsInBucket *= 2;
        }

        _buckets.Add(alone);
    }

    private static Bucket Merge(Bucket earlier, Bucket later) => new(
        Moment.Worse(earlier.Worst, later.Worst),
        later.LargestChange.Change > earlier.LargestChange.Change ? later.LargestChange : earlier.LargestChange,
        later.HighestStatus.Status > earlier.HighestStatus.Status ? later.HighestStatus : earlier.HighestStatus);

    private readonly record struct Bucket(Moment Worst, Moment LargestChange, Moment HighestStatus);
}
