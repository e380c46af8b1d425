namespace RiskCbf.Stage.Inputs;

/// <summary>The newest value of each joint, gathered from messages that may each name only some of them.</summary>
/// <param name="length">How many values the model needs.</param>
internal sealed class JointReadings(int length)
{
    public const long Never = long.MinValue;

    // A publisher that keeps inventing names must not fill the memory.
    private const int MaxOtherJoints = 1024;

    private readonly Dictionary<string, (double Position, long Time)> _others = [];

    /// <summary>The model's states.</summary>
    public double[] Values { get; } = new double[length];

    /// <summary>When each of them held, by the stage's clock, or <see cref="Never"/>.</summary>
    public long[] Times { get; } = [.. Enumerable.Repeat(Never, length)];

    /// <summary>Notes the position of a joint that is no state of the model.</summary>
    public void SetOther(string joint, double position, long time)
    {
        if (_others.Count == MaxOtherJoints && !_others.ContainsKey(joint))
        {
            _others.Clear();
        }

        _others[joint] = (position, time);
    }

    /// <summary>The position of such a joint, or NaN if none has come since a given time.</summary>
    public double PositionOfOther(string joint, long since) =>
        _others.TryGetValue(joint, out var other) && other.Time >= since ? other.Position : double.NaN;

    public void Clear()
    {
        Array.Fill(Times, Never);
        _others.Clear();
    }
}
