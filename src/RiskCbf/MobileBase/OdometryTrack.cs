namespace RiskCbf.MobileBase;

/// <summary>Where odometry has put the base lately.</summary>
internal sealed class OdometryTrack
{
    // How far a pose may be from where the velocities lead before it counts as a reset, in metres and in radians.
    private const double JumpDistance = 0.5;
    private const double JumpAngle = 0.75;

    private readonly Timeline<(Pose2 Pose, Velocity2 Velocity)> _samples = new();

    public bool IsEmpty => _samples.Count == 0;

    public double Stamp => _samples.Newest.Time;

    public Pose2 Pose => _samples.Newest.Value.Pose;

    public Velocity2 Velocity => _samples.Newest.Value.Velocity;

    public void Clear() => _samples.Clear();

    /// <summary>Adds a sample. Returns false if odometry has jumped, in which case its past is dropped.</summary>
    public bool Add(double stamp, Pose2 pose, Velocity2 velocity)
    {
        bool jumped = false;
        if (!IsEmpty)
        {
            Pose2 predicted = Pose.After(Velocity.HalfwayTo(velocity), stamp - Stamp);
            Pose2 residual = pose.SeenFrom(predicted);
            jumped = double.Hypot(residual.X, residual.Y) > JumpDistance || Math.Abs(residual.Yaw) > JumpAngle;
        }

        if (jumped)
        {
            Clear();
        }

        _samples.Add(stamp, (pose with { Yaw = Pose2.Wrap(pose.Yaw) }, velocity));
        return !jumped;
    }

    /// <summary>The pose at a time: between two samples, or on from the nearest one at its velocity.</summary>
    public Pose2 PoseAt(double time)
    {
        int index = _samples.IndexAt(time);
        var (stamp, (pose, velocity)) = _samples[Math.Max(index, 0)];
        if (index < 0 || index == _samples.Count - 1)
        {
            return pose.After(velocity, time - stamp);
        }

        var (nextStamp, (nextPose, _)) = _samples[index + 1];
        return pose.Interpolate(nextPose, (time - stamp) / (nextStamp - stamp));
    }
}
