namespace RiskCbf.MobileBase;

/// <summary>Where odometry has put the base lately, and how fast it said that the base was.</summary>
internal sealed class OdometryTrack
{
    private readonly Timeline<(Pose2 Pose, Velocity2 Twist)> _samples = new();

    public bool IsEmpty => _samples.Count == 0;

    public double Stamp => _samples.Newest.Time;

    public double OldestStamp => _samples[0].Time;

    public Pose2 Pose => _samples.Newest.Value.Pose;

    /// <summary>The velocity to go by. It is the twist, unless the poses contradict that.</summary>
    public Velocity2 Velocity { get; set; }

    /// <summary>Counts the times that the track was cleared. Places from different epochs cannot be compared.</summary>
    public int Epoch { get; private set; }

    public void Clear()
    {
        _samples.Clear();
        Epoch++;
    }

    public void Add(double stamp, Pose2 pose, Velocity2 twist)
    {
        _samples.Add(stamp, (pose with { Yaw = Pose2.Wrap(pose.Yaw) }, twist));
        Velocity = twist;
    }

    /// <summary>The pose at a time: between two samples, or on from the nearest one at the base's velocity.</summary>
    public Pose2 PoseAt(double time)
    {
        int index = _samples.IndexAt(time);
        var (stamp, (pose, _)) = _samples[Math.Max(index, 0)];
        if (index < 0 || index == _samples.Count - 1)
        {
            return pose.After(Velocity, time - stamp);
        }

        var (nextStamp, (nextPose, _)) = _samples[index + 1];
        return pose.Interpolate(nextPose, (time - stamp) / (nextStamp - stamp));
    }

    /// <summary>The mean velocity by the poses alone. It is zero unless the second time is the later.</summary>
    public Velocity2 VelocityBetween(double from, double to) =>
        to > from ? PoseAt(from).VelocityTo(PoseAt(to), to - from) : Velocity2.Zero;

    /// <summary>The least and the greatest value of each part of the twist, since a time.</summary>
    public (Velocity2 Min, Velocity2 Max) TwistRange(double since)
    {
        Velocity2 min = _samples.Newest.Value.Twist;
        Velocity2 max = min;
        for (int i = Math.Max(_samples.IndexAt(since), 0); i < _samples.Count; i++)
        {
            Velocity2 twist = _samples[i].Value.Twist;
            min = new(Math.Min(min.X, twist.X), Math.Min(min.Y, twist.Y), Math.Min(min.Yaw, twist.Yaw));
            max = new(Math.Max(max.X, twist.X), Math.Max(max.Y, twist.Y), Math.Max(max.Yaw, twist.Yaw));
        }

        return (min, max);
    }
}
