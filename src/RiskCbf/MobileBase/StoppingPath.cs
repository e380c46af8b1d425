namespace RiskCbf.MobileBase;

/// <summary>A predicted pose in odometry's frame, with the covariance of its error.</summary>
internal readonly record struct PathPose(double X, double Y, double Yaw, double Cos, double Sin, PoseCovariance Error);

/// <summary>How the base answers its commands on one path.</summary>
internal enum Response
{
    /// <summary>Both rise at once, and fall at their limits. This path is the longest.</summary>
    Eager,

    /// <summary>A turn starts at the angular limit, and ends at once. This path is the straightest.</summary>
    SlowTurn,

    /// <summary>The speed rises only at the base's acceleration. This path is the most curved.</summary>
    SlowStart,
}

/// <summary>
/// Where the base goes from its last odometry: through the commands that are already on their way, then one more for
/// one step, then a stop.
/// </summary>
internal sealed class StoppingPath(MobileBaseModel model, Disturbance disturbance, Response response, bool drifts)
{
    /// <summary>No point's distance from the footprint changes by more than this from one pose to the next.</summary>
    public const double Resolution = 0.04;

    private const int Capacity = 1024;

    private readonly PathPose[] _poses = new PathPose[Capacity];
    private readonly PoseCovariance _noise = PoseCovariance.FromRows(disturbance.Covariance);
    private readonly Velocity2 _drift = drifts
        ? new(disturbance.Mean[0] / model.Dt, disturbance.Mean[1] / model.Dt, disturbance.Mean[2] / model.Dt)
        : default;

    // Even a round robot turns in steps of at most 0.1 rad, so that its arc is followed closely.
    private readonly double _lever = Math.Max(model.Footprint.Lever, Resolution / 0.1);

    private Progress _now;
    private Progress _committed;

    public ReadOnlySpan<PathPose> Poses => _poses.AsSpan(0, _now.Count);

    /// <summary>How many of the poses no new command can change.</summary>
    public int CommittedCount => _committed.Count;

    /// <summary>The velocity at the moment when a new command takes effect.</summary>
    public Velocity2 CommittedVelocity => _committed.Velocity;

    /// <summary>The pose at the end of the new command's step.</summary>
    public PathPose AfterStep { get; private set; }

    /// <summary>The greatest <see cref="PoseCovariance.Spread"/> of any pose.</summary>
    public double Spread => _now.Spread;

    /// <summary>Whether the disturbance's mean moves the base on this path.</summary>
    public bool Drifts => drifts;

    /// <summary>Predicts up to the moment when a command that is sent now takes effect.</summary>
    /// <param name="odometry">Its newest sample is the start.</param>
    /// <param name="scanAge">For how long odometry has carried the oldest returns, and so gathered error.</param>
    /// <param name="sent">The commands, by the time at which they were sent.</param>
    /// <param name="time">Now.</param>
    public void Commit(OdometryTrack odometry, double scanAge, Timeline<Velocity2> sent, double time)
    {
        var (pose, velocity) = (odometry.Pose, odometry.Velocity);
        var (sin, cos) = Math.SinCos(pose.Yaw);
        PoseCovariance error = default(PoseCovariance)
            .Plus(scanAge / model.Dt, _noise.Carried(velocity.X * scanAge / 2, velocity.Y * scanAge / 2))
            .Rotated(cos, sin);
        _now = new Progress { Pose = new(pose.X, pose.Y, pose.Yaw, cos, sin, error), Velocity = velocity };
        Record();

        // Before the first command that we know of, the base keeps the velocity that it has.
        double from = odometry.Stamp - model.Delay;
        for (int i = sent.IndexAt(from); i < sent.Count && from < time; i++)
        {
            double until = i + 1 < sent.Count ? Math.Min(sent[i + 1].Time, time) : time;
            Follow(i < 0 ? velocity : sent[i].Value, until - from);
            from = until;
        }

        Record();
        _committed = _now;
    }

    /// <summary>Replaces the rest of the path. Returns false if it is too long to hold.</summary>
    public bool Finish(Velocity2 command)
    {
        _now = _committed;
        Follow(command, model.Dt);
        Record();
        AfterStep = _now.Pose;
        Follow(default, double.PositiveInfinity);
        Record();
        return _now.Count < Capacity;
    }

    private static double Within(double velocity, double command) =>
        Math.Clamp(velocity, Math.Min(command, 0), Math.Max(command, 0));

    /// <summary>Speeds up at once, and returns the velocity that is left to brake to.</summary>
    private static double Eagerly(ref double velocity, double command)
    {
        velocity = velocity * command >= 0 && Math.Abs(command) >= Math.Abs(velocity) ? command : velocity;
        return velocity * command > 0 ? command : 0;
    }

    /// <summary>Slows down at once, and returns the velocity that is left to speed up to.</summary>
    private static double Reluctantly(ref double velocity, double command)
    {
        velocity = Within(velocity, command);
        return command;
    }

    /// <summary>The velocity after any jump, the one that it ramps to next, and the linear ramp's slope.</summary>
    private (Velocity2 Start, Velocity2 Goal, double Limit) Respond(Velocity2 command)
    {
        var (x, y, yaw) = _now.Velocity;
        double turn = response == Response.SlowTurn ? Reluctantly(ref yaw, command.Yaw) : Eagerly(ref yaw, command.Yaw);
        if (response != Response.SlowStart)
        {
            var goal = new Velocity2(Eagerly(ref x, command.X), Eagerly(ref y, command.Y), turn);
            return (new(x, y, yaw), goal, model.Deceleration);
        }

        Velocity2 start = new(x, y, yaw), braked = new(Within(x, command.X), Within(y, command.Y), turn);
        return (braked.X, braked.Y) != (x, y)
            ? (start, braked, model.Deceleration)
            : (start, command with { Yaw = turn }, model.Acceleration);
    }

    /// <summary>Follows a command for a time. An infinite time ends when the base stands.</summary>
    private void Follow(Velocity2 command, double time)
    {
        while (time > 0 && _now.Count < Capacity)
        {
            var (start, goal, limit) = Respond(command);
            var (x, y, yaw) = start;
            double linear = new Velocity2(x - goal.X, y - goal.Y, 0).Speed / limit;
            double angular = Math.Abs(yaw - goal.Yaw) / model.AngularDeceleration;
            if (double.IsInfinity(time) && linear == 0 && angular == 0)
            {
                return;
            }

            // Each piece ends where a ramp does, so that the velocity is linear within it.
            double rate = Math.Max(start.Speed, goal.Speed) + _drift.Speed
                + _lever * (Math.Max(Math.Abs(yaw), Math.Abs(goal.Yaw)) + Math.Abs(_drift.Yaw));
            double piece = Math.Min(time, Resolution / rate);
            piece = Math.Min(piece, Math.Min(linear > 0 ? linear : piece, angular > 0 ? angular : piece));
            if (!(_now.Unrecorded + piece * rate <= Resolution))
            {
                Record();
            }

            double linearLeft = piece < linear ? 1 - piece / linear : 0;
            double angularLeft = piece < angular ? 1 - piece / angular : 0;
            _now.Velocity = new(
                goal.X + linearLeft * (x - goal.X),
                goal.Y + linearLeft * (y - goal.Y),
                goal.Yaw + angularLeft * (yaw - goal.Yaw));
            Move(start.HalfwayTo(_now.Velocity), piece);
            _now.Unrecorded += piece * rate;
            time -= piece;
        }
    }

    private void Move(Velocity2 velocity, double time)
    {
        ref PathPose pose = ref _now.Pose;

        // The part of the drift that opposes the motion is left out. A base that backs away against it is never worse
        // off than one that stands, and must not be refused because its path takes longer.
        double along = _drift.X * velocity.X + _drift.Y * velocity.Y;
        double own = along < -1e-12 ? 1 - along / (velocity.X * velocity.X + velocity.Y * velocity.Y) : 1;
        double forward = (own * velocity.X + _drift.X) * time, left = (own * velocity.Y + _drift.Y) * time;
        double turn = (velocity.Yaw + _drift.Yaw) * time;
        var (halfSin, halfCos) = Math.SinCos(turn / 2);
        double cos = pose.Cos * halfCos - pose.Sin * halfSin, sin = pose.Sin * halfCos + pose.Cos * halfSin;
        double dx = cos * forward - sin * left, dy = sin * forward + cos * left;
        pose = new(
            pose.X + dx,
            pose.Y + dy,
            pose.Yaw + turn,
            cos * halfCos - sin * halfSin,
            sin * halfCos + cos * halfSin,
            pose.Error.Carried(dx, dy).Plus(time / model.Dt, _noise.Rotated(cos, sin).Carried(dx / 2, dy / 2)));
        _now.Moved = true;
    }

    private void Record()
    {
        if (_now.Count < Capacity && (_now.Count == 0 || _now.Moved))
        {
            _poses[_now.Count++] = _now.Pose;
            _now.Spread = Math.Max(_now.Spread, _now.Pose.Error.Spread(model.Footprint.Lever));
        }

        (_now.Unrecorded, _now.Moved) = (0, false);
    }

    private struct Progress
    {
        public PathPose Pose;
        public Velocity2 Velocity;
        public int Count;
        public double Spread;

        // Since the last recorded pose: whether time has passed, and a bound on the way covered.
        public bool Moved;
        public double Unrecorded;
    }
}
