namespace RiskCbf.MobileBase;

/// <summary>
/// The newest values of something, in the order of their times. When it is full, the oldest is dropped.
/// </summary>
internal sealed class Timeline<T>
    where T : struct
{
    // A power of two, and seconds' worth at any rate that a base is run at.
    private const int Capacity = 4096;

    private readonly (double Time, T Value)[] _entries = new (double, T)[Capacity];
    private int _first;

    public int Count { get; private set; }

    public ref readonly (double Time, T Value) Newest => ref this[Count - 1];

    public ref readonly (double Time, T Value) this[int index] => ref _entries[(_first + index) & (Capacity - 1)];

    public void Clear() => Count = 0;

    /// <summary>Adds a value, which replaces any that are not older.</summary>
    public void Add(double time, in T value)
    {
        while (Count > 0 && Newest.Time >= time)
        {
            Count--;
        }

        (_first, Count) = Count == Capacity ? ((_first + 1) & (Capacity - 1), Count) : (_first, Count + 1);
        _entries[(_first + Count - 1) & (Capacity - 1)] = (time, value);
    }

    /// <summary>The index of the last value that is not later than a time, or −1.</summary>
    public int IndexAt(double time)
    {
        int low = -1, high = Count;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = this[middle].Time <= time ? (middle, high) : (low, middle);
        }

        return low;
    }
}
