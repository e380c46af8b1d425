namespace RiskCbf.MobileBase;

/// <summary>All that is known from one sensor: the returns that it has seen, and what it has seen moving.</summary>
internal sealed class SensorMemory(SensorSet sensor)
{
    /// <summary>So many sensors may share a topic, or so many parts of a turn.</summary>
    public const int MaxStreams = 24;

    // In metres. A laser confirms or clears its own returns up to the first distance from its plane, which allows for
    // a tilt. Those of another laser must be within the second.
    private const double OwnPlaneTolerance = 0.1;
    private const double OtherPlaneTolerance = 0.02;

    // In seconds. An older scan says too little about odometry's drift to correct a camera's points.
    private const double MaxLaserAge = 0.5;

    private readonly PlacedScan _scan = new(sensor.MaxBeams);
    private readonly ScanReturns _newest = new(sensor.MaxBeams);
    private readonly ReturnMemory _memory = new(sensor.MemorySize, sensor.MaxBeams);
    private readonly MotionDetector?[] _detectors = new MotionDetector?[MaxStreams];
    private readonly CloudView?[] _clouds = new CloudView?[MaxStreams];

    /// <summary>The obstacles as they stand after the newest reading.</summary>
    public Returns Returns { get; } = new(sensor.Capacity);

    public ObstacleTracker Tracker { get; } = new();

    /// <summary>Whether its readings are those of a planar laser.</summary>
    public bool IsLaser { get; private set; }

    public void Clear()
    {
        _memory.Clear();
        Returns.Clear();
        Tracker.Clear();
    }

    /// <summary>After a jump of odometry. Nothing counts until the next reading has come.</summary>
    public void Move(Pose2 expected, Pose2 reported)
    {
        _memory.Move(PlanarFrame.Of(expected), PlanarFrame.Of(reported));
        Returns.Clear();
        Tracker.Clear();
    }

    /// <summary>Takes a reading in. The memories of all sensors are given, since lasers help a camera's.</summary>
    public void Observe(
        in Scan scan,
        SensorSet set,
        SensingSettings settings,
        OdometryTrack odometry,
        Footprint footprint,
        SensorMemory[] all)
    {
        IsLaser = scan.Depth is null && !scan.IsCone;
        _scan.Load(scan, odometry);
        _scan.PlaneTolerance = IsLaser ? OwnPlaneTolerance : double.PositiveInfinity;
        _newest.Load(scan, _scan, set, footprint);

        double time = scan.Timing.Start;
        double previous = Returns.Stamp ?? time;
        if (time > previous)
        {
            PoseCovariance error = settings.Noise.DriftOver(odometry.VelocityBetween(previous, time), time - previous);
            _memory.Drift(error, odometry.PoseAt(time));
        }

        // Tracks are kept even if the barriers do not use them, since they tell which returns have walked away.
        if (!scan.IsCone)
        {
            MotionDetector detector = _detectors[scan.Stream] ??= new(sensor.MaxBeams);
            Tracker.Update(detector.Detect(_scan, _newest, IsLaser, odometry, settings.Noise, set.Variance(1)), time);
        }

        var reading = new NewReading(ViewOf(scan), _scan, Tracker, footprint);
        _memory.Update(reading, _newest, scan.IsCone, set, settings.Obstacles.Memory);
        if (scan.Depth is not null)
        {
            CorrectByLasers(all, set, settings, time);
        }

        WriteReturns(set, settings, Math.Max(time, previous));
    }

    /// <summary>Lets the scan that another laser has just taken in clear what this one remembers.</summary>
    public void ClearBy(SensorMemory laser, SensorSet set, SensingSettings settings, Footprint footprint)
    {
        laser._scan.PlaneTolerance = OtherPlaneTolerance;
        var reading = new NewReading(laser._scan, laser._scan, laser.Tracker, footprint);
        if (Returns.Stamp is { } stamp && _memory.ClearBy(reading, set))
        {
            WriteReturns(set, settings, stamp);
        }
    }

    private void CorrectByLasers(SensorMemory[] all, SensorSet set, SensingSettings settings, double time)
    {
        for (int index = 0; index < all.Length; index++)
        {
            SensorMemory laser = all[index];

            // The stamp is null after a jump of odometry, until the laser's next scan.
            if (laser.IsLaser && time - laser.Returns.Stamp <= MaxLaserAge)
            {
                laser._scan.PlaneTolerance = OwnPlaneTolerance;
                var anchor = new LaserAnchor(laser._scan, settings.Sensors[index].Variance(noiseShare: 1));
                _memory.CorrectBy(anchor, set, time);
            }
        }
    }

    private ISensorView ViewOf(in Scan scan)
    {
        if (scan.Depth is null)
        {
            return _scan;
        }

        CloudView cloud = _clouds[scan.Stream] ??= new CloudView();
        cloud.Load(scan.Depth, _scan);
        return cloud;
    }

    private void WriteReturns(SensorSet set, SensingSettings settings, double stamp)
    {
        Returns.Clear();
        _memory.WriteTo(Returns, set, settings.Obstacles.MinReturns);
        Returns.Complete(stamp);
    }
}
