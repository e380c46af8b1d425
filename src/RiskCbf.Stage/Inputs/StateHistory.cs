namespace RiskCbf.Stage.Inputs;

/// <summary>The last few states, so that a command can be paired with the one that it answers.</summary>
internal sealed class StateHistory(int length, int covarianceLength = 0)
{
    private const int Capacity = 64;

    private readonly StateSample[] _samples =
        [.. Enumerable.Range(0, Capacity).Select(_ => new StateSample(length, covarianceLength))];

    private long _count;

    public StateSample? Newest { get; private set; }

    public StateSample Add(Reading reading, long time)
    {
        StateSample sample = _samples[_count % Capacity];
        _count++;
        reading.Values.CopyTo(sample.Values);
        reading.Covariance.CopyTo(sample.Covariance);
        sample.Stamp = reading.Stamp;
        sample.Frame = reading.Frame;
        sample.ParentFrame = reading.ParentFrame;
        sample.Time = time;
        sample.Answered = false;
        Newest = sample;
        return sample;
    }

    public StateSample? Find(long stamp)
    {
        long oldest = Math.Max(_count - Capacity, 0);
        for (long i = _count - 1; i >= oldest; i--)
        {
            StateSample sample = _samples[i % Capacity];
            if (sample.Stamp == stamp)
            {
                return sample;
            }
        }

        return null;
    }

    public void Clear()
    {
        _count = 0;
        Newest = null;
    }
}
