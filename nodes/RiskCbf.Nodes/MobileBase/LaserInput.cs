using RiskCbf.MobileBase;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>
/// Takes one laser's scans into the base's memory, and tells its channel of those that are of no use.
/// </summary>
internal sealed class LaserInput
{
    private readonly LaserSet set;
    private readonly int index;
    private readonly BaseMemory memory;
    private readonly StaticFrames frames;
    private readonly BaseFrame baseFrame;
    private readonly IPorts ports;
    private readonly double odometryTimeout;
    private long lastStamp;
    private (string Laser, string Base, string Problem) unplaced;

    public LaserInput(
        LaserSet set,
        int index,
        BaseMemory memory,
        StaticFrames frames,
        BaseFrame baseFrame,
        IPorts ports,
        Wiring wiring)
    {
        (this.set, this.index, this.memory) = (set, index, memory);
        (this.frames, this.baseFrame, this.ports) = (frames, baseFrame, ports);
        odometryTimeout = wiring.StateTimeout / 1e9;
        Channel = new InputChannel("scan", set.Timeout, wiring.MaxClockSkew, ports);
        Channel.Topic = ports.Subscribe<LaserScan>(set.Topic, Qos.BestEffort(1), Receive);
    }

    public InputChannel Channel { get; }

    private void Receive(LaserScan message)
    {
        long stamp = message.Header.Stamp.Nanoseconds, now = ports.Now;
        Placement? mount = set.Mount ?? frames.Find(message.Header.FrameId, baseFrame.Name);
        var scan = new Scan
        {
            Stamp = (stamp == 0 ? now : stamp) / 1e9,
            Mount = mount.GetValueOrDefault(),
            AngleMin = message.AngleMin,
            AngleIncrement = message.AngleIncrement,
            TimeIncrement = message.TimeIncrement,
            RangeMin = message.RangeMin,
            RangeMax = message.RangeMax,
            Ranges = message.Ranges.Span,
        };
        string? problem = memory.Odometry.IsEmpty || now / 1e9 - memory.Odometry.Stamp >= odometryTimeout
            ? "came without fresh odometry to say where it was taken"
            : mount is null ? Unplaced(message.Header.FrameId)
            : stamp != 0 && stamp < lastStamp && Channel.IsFresh(now) ? "is older than the one before it"
            : scan.Problem;
        if (problem is not null)
        {
            Channel.Reject(problem);
        }
        else if (Channel.TryAccept(stamp))
        {
            // Some drivers stamp a sweep when it ends. No beam can have been measured after it came.
            double first = scan.Duration > 0 ? Math.Min(scan.Stamp, now / 1e9 - scan.Duration) : scan.Stamp;
            memory.Observe(index, scan with { Stamp = first });
            lastStamp = stamp;
        }
    }

    private string Unplaced(string frame)
    {
        if ((unplaced.Laser, unplaced.Base) != (frame, baseFrame.Name))
        {
            string problem = $"is in the frame {InputException.Quote(frame)}, which {StaticFrames.Topic} does not join "
                + $"to odometry's child frame {InputException.Quote(baseFrame.Name)}; "
                + $"publish that transform, or set {set.Name}.{ScanParameters.Pose.Name}";
            unplaced = (frame, baseFrame.Name, problem);
        }

        return unplaced.Problem;
    }
}
