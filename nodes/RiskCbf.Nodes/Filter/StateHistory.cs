namespace RiskCbf.Nodes.Filter;

/// <summary>A state as the filter keeps it.</summary>
internal sealed class StateSample(int length)
{
    /// <summary>The model's states, and after them whatever else its adapter supplies.</summary>
    public double[] Values { get; } = new double[length];

    /// <summary>The message's stamp, or zero if it had none.</summary>
    public long Stamp { get; set; }

    /// <summary>When the state held, by this node's clock.</summary>
    public long Time { get; set; }

    /// <summary>Whether a command has been sent for it.</summary>
    public bool Answered { get; set; }
}

/// <summary>The last few states, so that a command can be paired with the one that it answers.</summary>
internal sealed class StateHistory(int length)
{
    private readonly StateSample[] _samples = [.. Enumerable.Range(0, 64).Select(_ => new StateSample(length))];
    private long _count;

    public StateSample? Newest => _count == 0 ? null : _samples[(_count - 1) % _samples.Length];

    public StateSample Add(ReadOnlySpan<double> values, long stamp, long time)
    {
        StateSample sample = _samples[_count++ % _samples.Length];
        values.CopyTo(sample.Values);
        (sample.Stamp, sample.Time, sample.Answered) = (stamp, time, false);
        return sample;
    }

    public StateSample? Find(long stamp)
    {
        for (long i = _count - 1; i >= Math.Max(_count - _samples.Length, 0); i--)
        {
            if (_samples[i % _samples.Length].Stamp == stamp)
            {
                return _samples[i % _samples.Length];
            }
        }

        return null;
    }

    public void Clear() => _count = 0;
}
