namespace RiskCbf.MobileBase;

/// <summary>
/// Holds each sample of odometry against the earlier ones and against the commands, and adds it to the track. Where
/// they disagree, the track gets the more careful reading, or <see cref="Fault"/> stops the base.
/// </summary>
internal sealed class OdometryCheck(OdometryTrack track, CommandHistory sent)
{
    // A pose is frozen once it has repeated for this long, and has left out this much way. Some drivers publish more
    // often than they measure, so a short repeat is no fault.
    private const double FrozenTime = 0.25;
    private const double FrozenDistance = 0.03;
    private const double FrozenAngle = 0.06;

    // Below these, a twist is the noise of a standing base.
    private const double StandingSpeed = 0.02;
    private const double StandingTurnRate = 0.05;

    // The poses' velocity is taken over this time, so that jitter in the stamps averages out.
    private const double VelocityWindow = 0.3;
    private const double MinVelocityWindow = 0.04;

    // A second jump within this time is a fault, and it lasts for this long.
    private const double JumpMemory = 1;

    // How long a base may run against its commands after they have taken effect, and how long it is then stopped.
    private const double ReversalTime = 1;
    private const double ReversalHold = 2;

    private Pose2 _reported;
    private double _reportedStamp;
    private double _repeatsSince;
    private Velocity2 _lastStepVelocity;
    private double _lastJump = double.NegativeInfinity;
    private Reason? _heldFault;
    private double _heldUntil;

    /// <summary>Why the base must stop, or null.</summary>
    public Reason? Fault { get; private set; }

    /// <summary>A disagreement that is being allowed for, or null.</summary>
    public Reason? Conflict { get; private set; }

    /// <summary>Since when the pose has not changed at all.</summary>
    public double StillSince { get; private set; }

    public void Clear()
    {
        _lastJump = double.NegativeInfinity;
        _heldFault = null;
        Fault = null;
        Conflict = null;
    }

    /// <summary>Takes a sample in. If the pose has jumped, it returns where the base should have been.</summary>
    public Pose2? Add(double stamp, Pose2 pose, Velocity2 twist, MobileBaseModel model)
    {
        twist = model.WithoutSideways(twist);
        Fault = null;
        Conflict = null;
        Pose2? expected = null;
        if (track.IsEmpty)
        {
            _repeatsSince = stamp;
            _lastStepVelocity = twist;
            StillSince = stamp;
            track.Add(stamp, pose, twist);
        }
        else
        {
            Pose2 completed = CompleteRepeatedPose(stamp, pose, twist);
            expected = DetectJump(stamp, completed, twist);
            track.Add(stamp, completed, twist);
            CompareTwistWithPoses(model);
            CompareWithCommands(model);
            StillSince = pose == _reported && completed == pose ? StillSince : stamp;
        }

        _reported = pose;
        _reportedStamp = stamp;
        Fault ??= stamp < _heldUntil ? _heldFault : null;
        return expected;
    }

    /// <summary>
    /// Whether a step of the pose is one that a velocity leads to, given acceleration and late stamps.
    /// </summary>
    private static bool Explains(Velocity2 velocity, Pose2 from, Pose2 to, double time)
    {
        const double Noise = 0.05, AngularNoise = 0.1, StampJitter = 0.05;
        const double Acceleration = 4, AngularAcceleration = 10;
        const double MaxDistance = 0.5, MaxAngle = 0.75;
        double timeInDoubt = Math.Max(StampJitter, time / 2);
        double distance = Noise + velocity.Speed * timeInDoubt + Acceleration * time * time / 2;
        double angle = AngularNoise + Math.Abs(velocity.Yaw) * timeInDoubt + AngularAcceleration * time * time / 2;
        Pose2 residual = to.SeenFrom(from.After(velocity, time));
        return double.Hypot(residual.X, residual.Y) <= Math.Min(distance, MaxDistance)
            && Math.Abs(residual.Yaw) <= Math.Min(angle, MaxAngle);
    }

    /// <summary>Whether a difference is more than noise and rounding, for a value of this size.</summary>
    private static bool IsNoticeable(double difference, double size) => difference > 0.02 + 0.05 * size;

    /// <summary>Whether it is also more than a filtered twist lags behind its poses.</summary>
    private static bool IsLarge(double difference, double size) => difference > 0.15 + 0.3 * size;

    /// <summary>
    /// Dead reckoning for a position or a heading that repeats although the twist says that it changes.
    /// </summary>
    private Pose2 CompleteRepeatedPose(double stamp, Pose2 pose, Velocity2 twist)
    {
        bool positionRepeats = pose.X == _reported.X && pose.Y == _reported.Y && twist.Speed > StandingSpeed;
        bool headingRepeats = pose.Yaw == _reported.Yaw && Math.Abs(twist.Yaw) > StandingTurnRate;
        if (!positionRepeats && !headingRepeats)
        {
            _repeatsSince = stamp;
            return pose;
        }

        Pose2 reckoned = track.Pose.After(twist, stamp - _reportedStamp);
        double duration = stamp - _repeatsSince;
        bool leavesOutWay = (positionRepeats && twist.Speed * duration > FrozenDistance)
            || (headingRepeats && Math.Abs(twist.Yaw) * duration > FrozenAngle);
        if (duration > FrozenTime && leavesOutWay)
        {
            Fault = OdometryReason.Frozen;
        }

        Pose2 position = positionRepeats ? reckoned : pose;
        return position with { Yaw = headingRepeats ? reckoned.Yaw : pose.Yaw };
    }

    /// <summary>A jump is a step that neither the twist nor the step before it explains.</summary>
    private Pose2? DetectJump(double stamp, Pose2 pose, Velocity2 twist)
    {
        double time = stamp - track.Stamp;
        Velocity2 velocity = track.Velocity.HalfwayTo(twist);
        bool jumped = !Explains(velocity, track.Pose, pose, time)
            && !Explains(_lastStepVelocity, track.Pose, pose, time);
        if (time > 0)
        {
            _lastStepVelocity = track.Pose.VelocityTo(pose, time);
        }

        if (!jumped)
        {
            return null;
        }

        if (stamp - _lastJump < JumpMemory)
        {
            Hold(OdometryReason.KeepsJumping, stamp + JumpMemory);
        }

        _lastJump = stamp;
        Pose2 expected = track.Pose.After(track.Velocity, time);
        track.Clear();
        return expected;
    }

    /// <summary>Where the two differ, the poses give the direction, and the faster of them gives the speed.</summary>
    private void CompareTwistWithPoses(MobileBaseModel model)
    {
        double since = Math.Max(track.Stamp - VelocityWindow, track.OldestStamp);
        if (track.Stamp - since < MinVelocityWindow)
        {
            return;
        }

        Velocity2 moved = track.VelocityBetween(since, track.Stamp);
        Velocity2 byPoses = model.WithoutSideways(moved);

        // A frame ahead of the axle moves sideways in a turn, so a lever of one metre is allowed for.
        if (IsLarge(Math.Abs(moved.Y - byPoses.Y) - Math.Abs(moved.Yaw), Math.Abs(moved.X)))
        {
            Fault ??= OdometryReason.MovesSideways;
        }

        var (min, max) = track.TwistRange(since);
        Velocity2 nearestTwist = byPoses.Clamp(min, max);
        double speedError = double.Hypot(byPoses.X - nearestTwist.X, byPoses.Y - nearestTwist.Y);
        double turnError = Math.Abs(byPoses.Yaw - nearestTwist.Yaw);
        Velocity2 velocity = track.Velocity;
        if (IsNoticeable(speedError, byPoses.Speed) && byPoses.Speed > StandingSpeed)
        {
            double gain = Math.Max(velocity.Speed / byPoses.Speed, 1);
            velocity = velocity with { X = gain * byPoses.X, Y = gain * byPoses.Y };
        }

        if (IsNoticeable(turnError, Math.Abs(byPoses.Yaw)) && Math.Abs(byPoses.Yaw) > StandingTurnRate)
        {
            velocity = velocity with { Yaw = Math.MaxMagnitude(byPoses.Yaw, Math.CopySign(velocity.Yaw, byPoses.Yaw)) };
        }

        track.Velocity = velocity;
        if (IsLarge(speedError, byPoses.Speed) || IsLarge(turnError, Math.Abs(byPoses.Yaw)))
        {
            Conflict = OdometryReason.TwistDisagrees;
        }
    }

    /// <summary>A base that keeps up its speed against all recent commands is not the base that is modelled.</summary>
    private void CompareWithCommands(MobileBaseModel model)
    {
        const double MinSpeed = 0.1, LeastShareKept = 0.9;
        double halfway = track.Stamp - VelocityWindow;
        if (track.Stamp - 2 * VelocityWindow < track.OldestStamp)
        {
            return;
        }

        Velocity2 recent = track.VelocityBetween(halfway, track.Stamp);
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            int direction = Math.Sign(recent[axis]);
            bool opposed = Math.Abs(recent[axis]) > MinSpeed
                && sent.AllPoint(axis, -direction, since: track.Stamp - model.Delay - ReversalTime);
            if (!opposed)
            {
                continue;
            }

            double earlier = track.VelocityBetween(halfway - VelocityWindow, halfway)[axis];
            if (Math.Abs(recent[axis]) >= LeastShareKept * Math.Abs(earlier))
            {
                Hold(OdometryReason.AgainstCommands, track.Stamp + ReversalHold);
            }
        }
    }

    private void Hold(Reason fault, double until)
    {
        _heldFault = fault;
        _heldUntil = until;
    }
}
