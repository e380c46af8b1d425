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
    private readonly StateSample[] samples = [.. Enumerable.Range(0, 64).Select(_ => new StateSample(length))];
    private long count;

    public StateSample? Newest => count == 0 ? null : samples[(count - 1) % samples.Length];

    public StateSample Add(ReadOnlySpan<double> values, long stamp, long time)
    {
        StateSample sample = samples[count++ % samples.Length];
        values.CopyTo(sample.Values);
        (sample.Stamp, sample.Time, sample.Answered) = (stamp, time, false);
        return sample;
    }

    public StateSample? Find(long stamp)
    {
        for (long i = count - 1; i >= Math.Max(count - samples.Length, 0); i--)
        {
            if (samples[i % samples.Length].Stamp == stamp)
            {
                return samples[i % samples.Length];
            }
        }

        return null;
    }

    public void Clear() => count = 0;
}
