namespace RiskCbf.MobileBase;

/// <summary>
/// What is known of a base: where it has been, what its sensors have seen, and what it has been told. It is kept apart
/// from the filter, which can so be replaced while the base moves. Times are seconds on one clock.
/// </summary>
internal sealed class BaseMemory
{
    // In seconds. Older commands no longer bear on how fast a base may be.
    private const double CommandHorizon = 5;

    private readonly Func<SensingSettings> _settings;

    /// <param name="settings">The parameters in force. Their sensors stay the same in number and kind.</param>
    public BaseMemory(Func<SensingSettings> settings)
    {
        _settings = settings;
        OdometryCheck = new OdometryCheck(Odometry, Sent);
        Adaptation = settings().Noise.Adapts ? new BaseAdaptation() : null;
        Footprint = settings().Model.Footprint.Copy();
        Sensors = [.. settings().Sensors.Select(sensor => new SensorMemory(sensor))];
    }

    public SensingSettings Settings => _settings();

    public OdometryTrack Odometry { get; } = new();

    public OdometryCheck OdometryCheck { get; }

    /// <summary>Null unless the margins adapt.</summary>
    public BaseAdaptation? Adaptation { get; }

    /// <summary>The outline in force. It starts as the model's.</summary>
    public Footprint Footprint { get; }

    /// <summary>In the order of the sets.</summary>
    public SensorMemory[] Sensors { get; }

    /// <summary>Clear it when something else may be driving.</summary>
    public CommandHistory Sent { get; } = new();

    /// <summary>Takes finite odometry in, with the twist in the body's frame.</summary>
    public void Observe(double stamp, Pose2 pose, Velocity2 twist)
    {
        Pose2? poseBeforeJump = OdometryCheck.Add(stamp, pose, twist, Settings.Model);
        if (poseBeforeJump is null && OdometryCheck is { Fault: null, Conflict: null })
        {
            Adaptation?.Observe(Odometry, Settings.Model.WithoutSideways(twist), Sent, Settings);
        }
        else
        {
            Adaptation?.Interrupt();
        }

        if (poseBeforeJump is not { } expected)
        {
            return;
        }

        foreach (SensorMemory sensor in Sensors)
        {
            sensor.Move(expected, Odometry.Pose);
        }
    }

    /// <summary>Takes a scan in, unless it has a problem or there is no odometry to say where it was taken.</summary>
    public void Observe(int sensor, in Scan scan)
    {
        if (scan.Problem is not null || Odometry.IsEmpty)
        {
            return;
        }

        SensingSettings settings = Settings;
        SensorMemory own = Sensors[sensor];
        own.Observe(scan, settings.Sensors[sensor], settings, Odometry, Footprint, Sensors);

        // Other kinds of sensor see other things, such as a table top or glass, so only lasers clear each other.
        for (int other = 0; other < Sensors.Length; other++)
        {
            if (other != sensor && own.IsLaser && Sensors[other].IsLaser)
            {
                Sensors[other].ClearBy(own, settings.Sensors[other], settings, Footprint);
            }
        }
    }

    /// <summary>
    /// Where the predicted paths begin. That is the newest odometry, unless it has stood still under commands to move.
    /// It may then be frozen, so the base is taken to have obeyed them, and to have moved since the scan.
    /// </summary>
    /// <param name="scanAge">How much older than odometry the oldest of the sensors' newest readings is.</param>
    /// <param name="isUnresponsive">Whether the commands were gone by.</param>
    public PathStart Start(double scanAge, out bool isUnresponsive)
    {
        MobileBaseModel model = Settings.Model;
        double stoodAt = Math.Max(OdometryCheck.StillSince, Odometry.Stamp - CommandHorizon);
        isUnresponsive = Sent.FastestResponse(stoodAt, Odometry.Stamp, model) != Velocity2.Zero;
        if (!isUnresponsive)
        {
            return new(Odometry.Stamp, Odometry.Pose, Odometry.Velocity, scanAge, Footprint);
        }

        double time = Math.Max(Odometry.Stamp - scanAge, stoodAt);
        double ageThen = scanAge - (Odometry.Stamp - time);
        return new(time, Odometry.Pose, Sent.FastestResponse(stoodAt, time, model), Math.Max(ageThen, 0), Footprint);
    }

    public void Clear()
    {
        Odometry.Clear();
        OdometryCheck.Clear();
        Sent.Clear();
        Adaptation?.Clear();
        Array.ForEach(Sensors, sensor => sensor.Clear());
    }
}
