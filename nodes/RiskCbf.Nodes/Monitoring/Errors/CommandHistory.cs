namespace RiskCbf.Nodes.Monitoring.Errors;

/// <summary>
/// The commands that the plant was given lately, by time in nanoseconds. It allocates only when made.
/// </summary>
/// <param name="length">How many values a command has.</param>
/// <param name="hold">For how long the plant is believed to follow a command.</param>
internal sealed class CommandHistory(int length, long hold)
{
    private const int Capacity = 4096;

    private readonly long[] _times = new long[Capacity];
    private readonly double[] _values = new double[Capacity * length];
    private long _first;
    private long _end;

    /// <summary>Adds a command, which overrules any that claims to be as late or later.</summary>
    /// <param name="time">From when it holds.</param>
    /// <param name="command">Empty, or with a NaN, if nobody knows what the plant follows from then on.</param>
    public void Add(long time, ReadOnlySpan<double> command)
    {
        while (_end > _first && _times[(_end - 1) % Capacity] >= time)
        {
            _end--;
        }

        _times[_end % Capacity] = time;
        Slot(_end).Fill(double.NaN);
        command.CopyTo(Slot(_end));
        _first = Math.Max(_first, ++_end - Capacity);
    }

    /// <summary>The command in force, or nothing if none is known.</summary>
    public ReadOnlySpan<double> At(long time)
    {
        long low = _first, high = _end;
        while (low < high)
        {
            long middle = (low + high) / 2;
            (low, high) = _times[middle % Capacity] <= time ? (middle + 1, high) : (low, middle);
        }

        return low > _first && time - _times[(low - 1) % Capacity] <= hold && Numerics.Dense.IsFinite(Slot(low - 1))
            ? Slot(low - 1)
            : [];
    }

    public void Clear() => _first = _end;

    private Span<double> Slot(long index) => _values.AsSpan((int)(index % Capacity) * length, length);
}
