namespace RiskCbf.Cli.Reports.Timelines;

/// <summary>A stretch of time in which the filter acted with one status, for one cause.</summary>
/// <param name="Status">Any but unchanged.</param>
/// <param name="Cause">The reason or the barrier.</param>
/// <param name="Start">The time of its first step.</param>
/// <param name="End">The time of its last step.</param>
/// <param name="Worst">Its most dangerous step.</param>
internal sealed record Intervention(StepStatus Status, string Cause, double Start, double End, Moment Worst);

/// <summary>Joins steps into interventions. Of a long run it keeps the worst of each status.</summary>
internal sealed class Interventions(double dt)
{
    public const int MostOfEachStatus = 200;

    // A filter that rides on a boundary acts in some steps and not in others, and that is one intervention.
    private readonly double _longestPause = Math.Max(0.5, 1.5 * dt);

    private readonly List<Intervention> _open = [];
    private readonly Dictionary<StepStatus, PriorityQueue<Intervention, (double, double)>> _kept = [];

    /// <summary>How many have ended, whether they were kept or not.</summary>
    public long Count { get; private set; }

    public void Add(Moment moment)
    {
        while (_open is [var oldest, ..] && moment.Time - oldest.End > _longestPause)
        {
            Keep(oldest);
            _open.RemoveAt(0);
        }

        if (moment.Status == StepStatus.Unchanged)
        {
            return;
        }

        // The one that acted last goes to the end, so that the list stays in the order of the ends.
        var current = new Intervention(moment.Status, moment.Cause, moment.Time, moment.Time, moment);
        int index = _open.FindIndex(each => each.Status == current.Status && each.Cause == current.Cause);
        if (index >= 0)
        {
            current = _open[index] with { End = moment.Time, Worst = Moment.Worse(_open[index].Worst, moment) };
            _open.RemoveAt(index);
        }

        _open.Add(current);
    }

    /// <summary>Ends the run, and gives those that were kept, in the order of their starts.</summary>
    public Intervention[] Finish()
    {
        _open.ForEach(Keep);
        _open.Clear();
        return [.. _kept.Values
            .SelectMany(queue => queue.UnorderedItems)
            .Select(item => item.Element)
            .OrderBy(intervention => intervention.Start)];
    }

    /// <summary>The lowest h goes first, and then the longest, since a fallback has no h.</summary>
    private void Keep(Intervention intervention)
    {
        Count++;
        _kept.TryAdd(intervention.Status, new());
        PriorityQueue<Intervention, (double, double)> queue = _kept[intervention.Status];
        queue.Enqueue(intervention, (intervention.Worst.Danger.Depth, intervention.End - intervention.Start));
        if (queue.Count > MostOfEachStatus)
        {
            queue.Dequeue();
        }
    }
}
