using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Takes <c>sensor_msgs/msg/PointCloud2</c> in. A cloud is reduced on the sensor thread, so that it holds up no
/// command. The control thread only checks and stores the result, which has a fixed size.
/// </summary>
internal sealed class PointCloudInput : ScanningInput
{
    // So many reduced clouds may wait for the control thread. A further one replaces the oldest.
    private const int QueueLength = 3;

    private readonly PointCloudSet _set;
    private readonly PointCloudDecoder _decoder = new();
    private readonly Lock _gate = new();
    private readonly Queue<ReducedCloud> _waiting = new(QueueLength + 2);

    // Besides those that wait, each thread may be working on one.
    private readonly Stack<ReducedCloud> _spare =
        new(Enumerable.Range(0, QueueLength + 2).Select(_ => new ReducedCloud()));

    public PointCloudInput(PointCloudSet set, SensorContext context)
        : base(set, context, "cloud", "point clouds")
    {
        _set = set;
        Channel.SubscribeOnSensorThread<PointCloud2>(Qos.BestEffort(2), Reduce);
    }

    public override void Update()
    {
        while (NextWaiting() is { } cloud)
        {
            Take(cloud.Frame, cloud.Stamp, cloud.Projection.ToScan(cloud.Time), cloud.IsMounted, cloud.Problem);
            lock (_gate)
            {
                _spare.Push(cloud);
            }
        }
    }

    protected override string? Examine(SensorStream stream, in Scan scan) =>
        stream.Check.Staleness(scan, Context.Memory.Odometry);

    private ReducedCloud? NextWaiting()
    {
        lock (_gate)
        {
            return _waiting.TryDequeue(out ReducedCloud? cloud) ? cloud : null;
        }
    }

    /// <summary>For the sensor thread.</summary>
    private void Reduce(PointCloud2 message)
    {
        ReducedCloud cloud;
        lock (_gate)
        {
            cloud = _waiting.Count < QueueLength ? _spare.Pop() : _waiting.Dequeue();
        }

        cloud.Frame = message.Header.FrameId;
        cloud.Stamp = message.Header.Stamp.Nanoseconds;
        cloud.Time = TimeOf(cloud.Stamp);
        RigidTransform? mount = FindMount(cloud.Frame, cloud.Time);
        cloud.IsMounted = mount is not null;
        cloud.Projection.Reset(mount ?? RigidTransform.Identity, _set, _set.MinHeight, _set.MaxHeight);
        cloud.Problem = _decoder.Decode(message, cloud.Projection);
        cloud.Problem ??= cloud.Projection.HasPoints ? null : "has no valid point, so the sensor is blind";
        lock (_gate)
        {
            _waiting.Enqueue(cloud);
        }
    }

    private sealed class ReducedCloud
    {
        public CloudProjection Projection { get; } = new();

        public string Frame { get; set; } = "";

        public long Stamp { get; set; }

        /// <summary>In seconds: the stamp, or the arrival if there is none.</summary>
        public double Time { get; set; }

        public bool IsMounted { get; set; }

        public string? Problem { get; set; }
    }
}
