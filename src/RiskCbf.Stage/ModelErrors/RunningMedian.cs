namespace RiskCbf.Stage.ModelErrors;

/// <summary>The median of the latest values. It allocates only when made.</summary>
internal sealed class RunningMedian(int capacity)
{
    private readonly long[] _values = new long[capacity];
    private long _count;

    /// <summary>Of an even number of values, the lower of the two in the middle.</summary>
    public long Median { get; private set; }

    public void Add(long value)
    {
        _values[_count % _values.Length] = value;
        _count++;

        // An insertion sort, since Span.Sort allocates when it is compiled ahead of time.
        Span<long> sorted = stackalloc long[(int)Math.Min(_count, _values.Length)];
        for (int i = 0; i < sorted.Length; i++)
        {
            int place = i;
            while (place > 0 && sorted[place - 1] > _values[i])
            {
                sorted[place] = sorted[place - 1];
                place--;
            }

            sorted[place] = _values[i];
        }

        Median = sorted[(sorted.Length - 1) / 2];
    }
}
