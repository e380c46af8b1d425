using RiskCbf.MobileBase;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>
/// Takes one laser's scans into the base's memory, and tells its channel of those that are of no use.
/// </summary>
internal sealed class LaserInput
{
    private readonly LaserSet _set;
    private readonly int _index;
    private readonly BaseMemory _memory;
    private readonly StaticFrames _frames;
    private readonly BaseFrame _baseFrame;
    private readonly IPorts _ports;
    private readonly double _odometryTimeout;
    private long _lastStamp;
    private (string Laser, string Base, string Problem) _unplaced;

    public LaserInput(
        LaserSet set,
        int index,
        BaseMemory memory,
        StaticFrames frames,
        BaseFrame baseFrame,
        IPorts ports,
        Wiring wiring)
    {
        (_set, _index, _memory) = (set, index, memory);
        (_frames, _baseFrame, _ports) = (frames, baseFrame, ports);
        _odometryTimeout = wiring.StateTimeout / 1e9;
        Channel = new InputChannel("scan", set.Timeout, wiring.MaxClockSkew, ports);
        Channel.Topic = ports.Subscribe<LaserScan>(set.Topic, Qos.BestEffort(1), Receive);
    }

    public InputChannel Channel { get; }

    private void Receive(LaserScan message)
    {
        long stamp = message.Header.Stamp.Nanoseconds, now = _ports.Now;
        Placement? mount = _set.Mount ?? _frames.Find(message.Header.FrameId, _baseFrame.Name);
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
        string? problem = _memory.Odometry.IsEmpty || now / 1e9 - _memory.Odometry.Stamp >= _odometryTimeout
            ? "came without fresh odometry to say where it was taken"
            : mount is null ? Unplaced(message.Header.FrameId)
            : stamp != 0 && stamp < _lastStamp && Channel.IsFresh(now) ? "is older than the one before it"
            : scan.Problem;
        if (problem is not null)
        {
            Channel.Reject(problem);
        }
        else if (Channel.TryAccept(stamp))
        {
            // Some drivers stamp a sweep when it ends. No beam can have been measured after it came.
            double first = scan.Duration > 0 ? Math.Min(scan.Stamp, now / 1e9 - scan.Duration) : scan.Stamp;
            _memory.Observe(_index, scan with { Stamp = first });
            _lastStamp = stamp;
        }
    }

    private string Unplaced(string frame)
    {
        if ((_unplaced.Laser, _unplaced.Base) != (frame, _baseFrame.Name))
        {
            string problem = $"is in the frame {InputException.Quote(frame)}, which {StaticFrames.Topic} does not join "
                + $"to odometry's child frame {InputException.Quote(_baseFrame.Name)}; "
                + $"publish that transform, or set {_set.Name}.{ScanParameters.Pose.Name}";
            _unplaced = (frame, _baseFrame.Name, problem);
        }

        return _unplaced.Problem;
    }
}
