namespace RiskCbf.Stage.Inputs;

internal delegate void ReadingHandler(Reading reading);

/// <summary>The numbers of one state or command, whatever message they are in. Valid only during the call.</summary>
internal readonly ref struct Reading(ReadOnlySpan<double> values, long stamp = 0, string frame = "")
{
    public ReadOnlySpan<double> Values { get; } = values;

    /// <summary>In nanoseconds. Zero if the message has no stamp.</summary>
    public long Stamp { get; } = stamp;

    /// <summary>The frame of a twist, or odometry's child frame. Empty for other messages.</summary>
    public string Frame { get; } = frame;

    /// <summary>The frame that odometry's pose is in. Empty for other messages.</summary>
    public string ParentFrame { get; init; } = "";

    /// <summary>For a state from <c>JointState</c>: when each value was measured, and the joints beside them.</summary>
    public JointReadings? Joints { get; init; }

    /// <summary>The covariance of the values, row by row, if the message has one that is to be used.</summary>
    public ReadOnlySpan<double> Covariance { get; init; }
}
