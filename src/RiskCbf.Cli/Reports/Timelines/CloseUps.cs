namespace RiskCbf.Cli.Reports.Timelines;

/// <summary>
/// Keeps every step around a run's most dangerous moments. The run is cut into blocks, and a block that is worse than
/// its two neighbours competes for a place together with them.
/// </summary>
/// <param name="count">How many moments to keep.</param>
/// <param name="stepsInBlock">At least so many steps are kept before each, and after it.</param>
internal sealed class CloseUps(int count, int stepsInBlock)
{
    private readonly PriorityQueue<Moment[], (bool, double)> _kept = new();
    private List<Moment> _before = [];
    private List<Moment> _middle = [];
    private List<Moment> _after = [];

    public void Add(Moment moment)
    {
        _after.Add(moment);
        if (_after.Count == stepsInBlock)
        {
            Advance();
        }
    }

    /// <summary>Ends the run. The moments are in no order, and some come more than once.</summary>
    public IEnumerable<Moment> Finish()
    {
        while (_middle.Count + _after.Count > 0)
        {
            Advance();
        }

        return _kept.UnorderedItems.SelectMany(item => item.Element);
    }

    private static (bool, double) DangerOf(List<Moment> block) =>
        block is [] ? (false, double.NegativeInfinity) : block.Max(moment => moment.Danger);

    private void Advance()
    {
        (bool, double) danger = DangerOf(_middle);
        if (danger.CompareTo(DangerOf(_before)) > 0 && danger.CompareTo(DangerOf(_after)) >= 0)
        {
            _kept.Enqueue([.. _before, .. _middle, .. _after], danger);
            if (_kept.Count > count)
            {
                _kept.Dequeue();
            }
        }

        _before = _middle;
        _middle = _after;
        _after = [];
    }
}
