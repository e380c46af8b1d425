namespace RiskCbf.MobileBase;

/// <summary>
/// A ring buffer of stamped values, in the order of their times. When it is full, the oldest is dropped.
/// </summary>
/// <param name="capacity">A power of two. The default is seconds' worth at any rate that a base is run at.</param>
internal class Timeline<T>(int capacity = 4096)
    where T : struct
{
    private readonly (double Time, T Value)[] _entries = new (double, T)[capacity];
    private int _first;

    public int Count { get; private set; }

    public ref readonly (double Time, T Value) Newest => ref this[Count - 1];

    public ref readonly (double Time, T Value) this[int index] => ref _entries[Slot(index)];

    public void Clear() => Count = 0;

    /// <summary>Adds a value, which replaces any that are not older.</summary>
    public void Add(double time, in T value)
    {
        while (Count > 0 && Newest.Time >= time)
        {
            Count--;
        }

        if (Count == _entries.Length)
        {
            _first = Slot(1);
            Count--;
        }

        _entries[Slot(Count)] = (time, value);
        Count++;
    }

    /// <summary>The index of the last value that is not later than a time, or −1.</summary>
    public int IndexAt(double time)
    {
        int low = -1;
        int high = Count;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            if (this[middle].Time <= time)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private int Slot(int index) => (_first + index) & (_entries.Length - 1);
}
