using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.ModelErrors;

/// <summary>
/// The commands that the plant was given lately, by time in nanoseconds. It allocates only when made.
/// </summary>
/// <param name="length">How many values a command has.</param>
/// <param name="lifetime">For how long the plant is believed to follow a command.</param>
internal sealed class CommandHistory(int length, long lifetime)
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
        while (_end > _first && TimeOf(_end - 1) >= time)
        {
            _end--;
        }

        _times[_end % Capacity] = time;
        ValuesOf(_end).Fill(double.NaN);
        command.CopyTo(ValuesOf(_end));
        _end++;
        _first = Math.Max(_first, _end - Capacity);
    }

    /// <summary>The command in force, or nothing if none is known.</summary>
    public ReadOnlySpan<double> At(long time)
    {
        long index = FirstIndexAfter(time) - 1;
        bool isKnown = index >= _first && time - TimeOf(index) <= lifetime && Dense.IsFinite(ValuesOf(index));
        return isKnown ? ValuesOf(index) : [];
    }

    /// <summary>The integral of one value over a span of time, in which each command holds until the next.</summary>
    public double Integral(int value, long from, long to)
    {
        double integral = 0;
        for (long index = _end - 1; index >= _first && to > from; index--)
        {
            long start = Math.Clamp(TimeOf(index), from, to);
            integral += ValuesOf(index)[value] * Nanoseconds.ToSeconds(to - start);
            to = start;
        }

        return integral;
    }

    public void Clear() => _first = _end;

    private long FirstIndexAfter(long time)
    {
        long low = _first;
        long high = _end;
        while (low < high)
        {
            long middle = (low + high) / 2;
            if (TimeOf(middle) <= time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private long TimeOf(long index) => _times[index % Capacity];

    private Span<double> ValuesOf(long index) => _values.AsSpan((int)(index % Capacity) * length, length);
}
