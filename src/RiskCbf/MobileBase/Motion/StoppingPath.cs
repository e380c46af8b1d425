using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.MobileBase;

/// <summary>A predicted pose in odometry's frame, with the covariance of its error.</summary>
internal readonly record struct PathPose(
    double X, double Y, double Yaw, double Cos, double Sin, PoseCovariance Covariance)
{
    public PlanarFrame Frame
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(X, Y, Cos, Sin);
    }
}

/// <summary>When the base reaches a pose, and whether it is moving on its way there from the pose before.</summary>
internal readonly record struct PathTime(double Time, bool Moves);

/// <summary>
/// Where the base goes from its last odometry: through the commands that are already on their way, then one more for
/// one step, then a stop. The pose is integrated by the midpoint rule, and its covariance to first order.
/// </summary>
/// <param name="model">The base.</param>
/// <param name="noise">How it strays.</param>
/// <param name="response">How it answers its commands on this path.</param>
/// <param name="drifts">Whether the disturbance's mean moves it on this path.</param>
internal sealed class StoppingPath(
    MobileBaseModel model, MotionNoise noise, CommandResponse response, bool drifts)
{
    /// <summary>No point's distance from the footprint changes by more than this from one pose to the next.</summary>
    public const double Resolution = 0.04;

    /// <summary>In m/s. A base whose outline is slower than this is at rest.</summary>
    public const double RestSpeed = 0.005;

    private const int Capacity = 1024;

    // In radians. Even a round robot turns in small steps, so that its arc is followed closely.
    private const double MaxTurnPerPose = 0.1;

    // A drift opposes the motion if their scalar product is below minus this.
    private const double OpposingDriftThreshold = 1e-12;

    private readonly PathPose[] _poses = new PathPose[Capacity];
    private readonly PathTime[] _times = new PathTime[Capacity];
    private readonly MotionNoise _noise = noise;
    private readonly Velocity2 _drift = drifts ? noise.Drift : Velocity2.Zero;

    private double _maxCornerDistance;
    private IntegratorState _state;
    private IntegratorState _committed;

    public ReadOnlySpan<PathPose> Poses => _poses.AsSpan(0, _state.PoseCount);

    /// <summary>One for each pose.</summary>
    public ReadOnlySpan<PathTime> Times => _times.AsSpan(0, _state.PoseCount);

    /// <summary>How many of the poses no new command can change.</summary>
    public int CommittedCount => _committed.PoseCount;

    /// <summary>The pose at the moment when a new command takes effect.</summary>
    public ref readonly PathPose Committed => ref _committed.Pose;

    /// <summary>The velocity at the moment when a new command takes effect.</summary>
    public Velocity2 CommittedVelocity => _committed.Velocity;

    /// <summary>The pose at the end of the new command's step.</summary>
    public PathPose AfterStep { get; private set; }

    /// <summary>The greatest <see cref="PoseCovariance.MaxStdDev"/> of the footprint at any pose.</summary>
    public double MaxStdDev => _state.MaxStdDev;

    public bool Drifts => drifts;

    /// <summary>Whether another path has the same poses, so that a return need not be held against both.</summary>
    public bool IsRedundant { get; set; }

    /// <summary>Predicts up to the moment when a command that is sent now takes effect.</summary>
    /// <param name="start">The last that is known of the base.</param>
    /// <param name="sent">The commands, by the time at which they were sent.</param>
    /// <param name="time">Now.</param>
    public void PredictCommitted(in PathStart start, CommandHistory sent, double time)
    {
        Velocity2 measured = start.Velocity;
        _maxCornerDistance = start.Footprint.MaxCornerDistance;
        _state = new IntegratorState { Pose = StartPose(start), Velocity = measured, Time = start.Time };
        RecordPose();

        // These times are those of sending. Before the first known command, the base keeps the velocity that it has.
        double from = start.Time - model.Delay;
        for (int i = sent.IndexAt(from); i < sent.Count && from < time; i++)
        {
            Velocity2 command = i < 0 ? measured : sent[i].Value;
            double until = i + 1 < sent.Count ? Math.Min(sent[i + 1].Time, time) : time;
            Follow(command, until - from);
            from = until;
        }

        RecordPose();
        _committed = _state;
    }

    /// <summary>Whether it is the same path as another, as those of a base that goes straight often are.</summary>
    public bool Repeats(StoppingPath other) => Drifts == other.Drifts
        && CommittedCount == other.CommittedCount
        && MemoryMarshal.AsBytes(Poses).SequenceEqual(MemoryMarshal.AsBytes(other.Poses));

    /// <summary>Takes the committed part from a path with the same response.</summary>
    public void CopyCommitted(StoppingPath other)
    {
        _maxCornerDistance = other._maxCornerDistance;
        _committed = other._committed;
        _state = _committed;
        other._poses.AsSpan(0, CommittedCount).CopyTo(_poses);
        other._times.AsSpan(0, CommittedCount).CopyTo(_times);
    }

    /// <summary>Replaces the path after its committed part. Returns false if it is too long to hold.</summary>
    /// <param name="command">The new command.</param>
    /// <param name="duration">For how long it is followed.</param>
    public bool PredictStopAfter(Velocity2 command, double duration)
    {
        _state = _committed;
        Follow(command, duration);
        RecordPose();
        AfterStep = _state.Pose;
        Follow(Velocity2.Zero, double.PositiveInfinity);
        RecordPose();
        return _state.PoseCount < Capacity;
    }

    /// <summary>Odometry's pose, with the error that it has gathered since the scan.</summary>
    private PathPose StartPose(in PathStart start)
    {
        var (_, pose, velocity, scanAge, _) = start;
        var (sin, cos) = Math.SinCos(pose.Yaw);
        PoseCovariance covariance =
            _noise.Over(velocity, scanAge).Propagate(velocity.X * scanAge / 2, velocity.Y * scanAge / 2);
        return new(pose.X, pose.Y, pose.Yaw, cos, sin, covariance.Rotate(cos, sin));
    }

    /// <summary>Follows a command for a time. An infinite time ends when the base stands.</summary>
    private void Follow(Velocity2 command, double time)
    {
        while (time > 0 && _state.PoseCount < Capacity)
        {
            var ramp = VelocityRamp.Following(command, _state.Velocity, response, model);
            if (double.IsInfinity(time) && ramp.IsConstant)
            {
                return;
            }

            // A step ends where a ramp does, so that the velocity is linear within it.
            double outlineSpeed = MaxOutlineSpeed(ramp);
            double step = ramp.LimitToFirstEnd(Math.Min(time, Resolution / outlineSpeed));
            bool withinResolution = _state.TravelSinceRecord + step * outlineSpeed <= Resolution;
            if (!withinResolution)
            {
                RecordPose();
            }

            _state.Velocity = ramp.At(step);
            Integrate(ramp.Start.HalfwayTo(_state.Velocity), step);
            _state.TravelSinceRecord += step * outlineSpeed;
            _state.Time += step;
            time -= step;
        }
    }

    /// <summary>A bound on how fast any point of the footprint moves during a ramp.</summary>
    private double MaxOutlineSpeed(in VelocityRamp ramp)
    {
        double speed = Math.Max(ramp.Start.Speed, ramp.Target.Speed) + _drift.Speed;
        double turnRate = Math.Max(Math.Abs(ramp.Start.Yaw), Math.Abs(ramp.Target.Yaw)) + Math.Abs(_drift.Yaw);
        return speed + Math.Max(_maxCornerDistance, Resolution / MaxTurnPerPose) * turnRate;
    }

    private void Integrate(Velocity2 velocity, double time)
    {
        Velocity2 drifting = AddDrift(velocity);
        double forward = drifting.X * time;
        double left = drifting.Y * time;
        double turn = drifting.Yaw * time;

        // The displacement is taken at the heading halfway through the turn.
        ref PathPose pose = ref _state.Pose;
        var (halfSin, halfCos) = turn == 0 ? (0, 1) : Math.SinCos(turn / 2);
        double cos = pose.Cos * halfCos - pose.Sin * halfSin;
        double sin = pose.Sin * halfCos + pose.Cos * halfSin;
        double dx = cos * forward - sin * left;
        double dy = sin * forward + cos * left;
        PoseCovariance noise = _noise.Over(velocity, time).Rotate(cos, sin).Propagate(dx / 2, dy / 2);
        pose = new(
            pose.X + dx,
            pose.Y + dy,
            pose.Yaw + turn,
            cos * halfCos - sin * halfSin,
            sin * halfCos + cos * halfSin,
            pose.Covariance.Propagate(dx, dy).AddScaled(1, noise));
        _state.AdvancedSinceRecord = true;
        _state.MovedSinceRecord |= velocity.Speed + _maxCornerDistance * Math.Abs(velocity.Yaw) > RestSpeed;
    }

    /// <summary>
    /// The part of the drift that opposes the motion is left out. A base that backs away against it is never worse
    /// off than one that stands, and must not be refused because its path takes longer.
    /// </summary>
    private Velocity2 AddDrift(Velocity2 velocity)
    {
        double driftAlongMotion = _drift.X * velocity.X + _drift.Y * velocity.Y;
        double gain = 1;
        if (driftAlongMotion < -OpposingDriftThreshold)
        {
            gain = 1 - driftAlongMotion / (velocity.X * velocity.X + velocity.Y * velocity.Y);
        }

        return new(gain * velocity.X + _drift.X, gain * velocity.Y + _drift.Y, velocity.Yaw + _drift.Yaw);
    }

    private void RecordPose()
    {
        bool isNew = _state.PoseCount == 0 || _state.AdvancedSinceRecord;
        if (isNew && _state.PoseCount < Capacity)
        {
            _times[_state.PoseCount] = new(_state.Time, _state.MovedSinceRecord);
            _poses[_state.PoseCount++] = _state.Pose;
            double stdDev = _state.Pose.Covariance.MaxStdDev(_maxCornerDistance);
            _state.MaxStdDev = double.MaxNative(_state.MaxStdDev, stdDev);
        }

        _state.TravelSinceRecord = 0;
        _state.AdvancedSinceRecord = false;
        _state.MovedSinceRecord = false;
    }

    private struct IntegratorState
    {
        public PathPose Pose;
        public Velocity2 Velocity;
        public int PoseCount;
        public double MaxStdDev;
        public double Time;
        public bool AdvancedSinceRecord;
        public bool MovedSinceRecord;

        /// <summary>A bound on how far any point of the footprint has moved.</summary>
        public double TravelSinceRecord;
    }
}
