using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Takes <c>sensor_msgs/msg/LaserScan</c> in.</summary>
internal sealed class LaserInput : ScanningInput
{
    private readonly Sweep _sweep;

    public LaserInput(LaserSet set, SensorContext context)
        : base(set, context, "scan", "laser scans")
    {
        _sweep = set.Sweep;

        // Scans that share a topic may come together, and none may push another out of the queue.
        Channel.Subscribe<LaserScan>(Qos.BestEffort(4), Receive);
    }

    protected override string? Examine(SensorStream stream, in Scan scan) =>
        stream.Check.Blindness(scan) ?? stream.Check.Staleness(scan, Context.Memory.Odometry);

    private void Receive(LaserScan message)
    {
        long stamp = message.Header.Stamp.Nanoseconds;
        int steps = Math.Max(message.Ranges.Count - 1, 0);
        var timing = ScanTiming.Of(
            _sweep,
            TimeOf(stamp),
            received: Nanoseconds.ToSeconds(Context.Stage.Ports.Now),
            claimedDuration: (double)message.TimeIncrement * steps,
            message.ScanTime,
            shareOfTurn: Math.Abs(message.AngleIncrement) * steps / Math.Tau);
        RigidTransform? mount = FindMount(message.Header.FrameId, (timing.First + timing.Last) / 2);
        var scan = new Scan
        {
            Timing = timing,
            Mount = mount ?? RigidTransform.Identity,
            AngleMin = message.AngleMin,
            AngleIncrement = message.AngleIncrement,
            RangeMin = message.RangeMin,
            RangeMax = message.RangeMax,
            Ranges = message.Ranges.Span,
        };
        Take(message.Header.FrameId, stamp, scan, isMounted: mount is not null);
    }
}
