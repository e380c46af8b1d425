namespace RiskCbf.MobileBase;

/// <summary>
/// What odometry shows of a base being worse than stated. Lag behind the commands is not noise, since it would widen
/// the margins on all sides for what only lengthens a stop. So it goes into the latency and the decelerations, and
/// the disturbance's estimator gets only the motion that no lag explains.
/// </summary>
internal sealed class BaseAdaptation
{
    // A turn by this many radians counts as much as a metre, which suits a footprint of 0.4 m.
    private const double RadiansPerMetre = 2.5;

    // In seconds. A base may still be answering commands as old as this, beyond its latency.
    private const double LongestLag = 3;

    // Samples that are more seconds apart than this say too little about one step.
    private const double LongestInterval = 0.5;

    private readonly BrakingEstimator _linear = new(velocity => velocity.Speed, unit: 1);
    private readonly BrakingEstimator _angular = new(velocity => Math.Abs(velocity.Yaw), RadiansPerMetre);

    // Where the next error starts. Odometry that is faster than the steps is thinned out.
    private (double Time, Pose2 Pose, Velocity2 Twist)? _start;
    private bool _errorFollowsLast;

    /// <summary>Writes the latency and the decelerations in force into a filter's own copy of the model.</summary>
    public void ApplyTo(MobileBaseModel model) => model.Worsen(
        Math.Max(_linear.ExtraDelay, _angular.ExtraDelay), _linear.DecelerationShare, _angular.DecelerationShare);

    /// <summary>The next sample does not follow the last, as after a jump of the pose.</summary>
    public void Interrupt()
    {
        _linear.Interrupt();
        _angular.Interrupt();
        _start = null;
    }

    public void Clear()
    {
        _linear.Clear();
        _angular.Clear();
        _start = null;
    }

    /// <summary>Takes a sample of odometry that has passed its checks.</summary>
    public void Observe(OdometryTrack odometry, Velocity2 twist, CommandHistory sent, SensingSettings settings)
    {
        MobileBaseModel stated = settings.Model.Configured;
        _linear.Add(odometry.Stamp, twist, sent, stated.Delay, stated.Deceleration);

        // A car's turn rate falls with its speed, and has no braking of its own.
        if (stated.Drive != Drive.Ackermann)
        {
            _angular.Add(odometry.Stamp, twist, sent, stated.Delay, stated.AngularDeceleration);
        }

        double interval = odometry.Stamp - _start?.Time ?? double.NaN;
        if (interval > 0 && interval < 0.75 * stated.Dt)
        {
            return;
        }

        bool isUsable = interval > 0 && interval <= Math.Max(LongestInterval, 2 * stated.Dt) && sent.Count > 0;
        _errorFollowsLast = isUsable && AddError(odometry, twist, sent, settings);
        _start = (odometry.Stamp, odometry.Pose, twist);
    }

    /// <summary>The range of each part of the commands since a time, and of a stop.</summary>
    private static (Velocity2 Min, Velocity2 Max) CommandedRange(CommandHistory sent, double since)
    {
        Velocity2 min = Velocity2.Zero;
        Velocity2 max = Velocity2.Zero;
        for (int i = Math.Max(sent.IndexAt(since), 0); i < sent.Count; i++)
        {
            Velocity2 command = sent[i].Value;
            min = new(Math.Min(min.X, command.X), Math.Min(min.Y, command.Y), Math.Min(min.Yaw, command.Yaw));
            max = new(Math.Max(max.X, command.X), Math.Max(max.Y, command.Y), Math.Max(max.Yaw, command.Yaw));
        }

        return (min, max);
    }

    /// <summary>
    /// The error is the motion of the poses, less that of the twist as far as the commands explain it. So it holds
    /// slip that odometry can see, and speed beyond any that was asked for.
    /// </summary>
    private bool AddError(OdometryTrack odometry, Velocity2 twist, CommandHistory sent, SensingSettings settings)
    {
        var (startTime, startPose, startTwist) = _start!.Value;
        double interval = odometry.Stamp - startTime;
        var (min, max) = CommandedRange(sent, since: startTime - settings.Model.Delay - LongestLag);
        Velocity2 explained = startTwist.HalfwayTo(twist).Clamp(min, max);
        Velocity2 moved = startPose.VelocityTo(odometry.Pose, interval);
        var excess = new Velocity2(moved.X - explained.X, moved.Y - explained.Y, moved.Yaw - explained.Yaw);
        return settings.Noise.Observe(excess, explained, interval, _errorFollowsLast);
    }
}
