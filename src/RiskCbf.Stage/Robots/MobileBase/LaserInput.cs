using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Takes one laser's scans into the base's memory, and rejects those that are of no use.</summary>
internal sealed class LaserInput
{
    private static readonly MessageFault NoOdometry = new("came without fresh odometry to say where it was taken");

    private readonly LaserSet _set;
    private readonly int _index;
    private readonly BaseMemory _memory;
    private readonly StaticFrames _frames;
    private readonly IPorts _ports;
    private readonly double _odometryTimeout;
    private long _lastStamp;
    private (string LaserFrame, string BaseFrame, MessageFault Fault) _missingTransform;

    public LaserInput(LaserSet set, int index, BaseMemory memory, StaticFrames frames, MemoryContext context)
    {
        _set = set;
        _index = index;
        _memory = memory;
        _frames = frames;
        _ports = context.Ports;
        _odometryTimeout = Nanoseconds.ToSeconds(context.Topics.StateTimeout);
        Channel = new InputChannel(_ports, set.Topic, "scan", set.Timeout, context.Topics.MaxClockSkew)
        {
            Need = $"the set '{set.Name}' needs laser scans",
        };
        Channel.Subscribe<LaserScan>(Qos.BestEffort(1), Receive);
    }

    public InputChannel Channel { get; }

    private void Receive(LaserScan message)
    {
        long stamp = message.Header.Stamp.Nanoseconds;
        double now = Nanoseconds.ToSeconds(_ports.Now);
        if (_memory.Odometry.IsEmpty || now - _memory.Odometry.Stamp >= _odometryTimeout)
        {
            Channel.Reject(NoOdometry);
            return;
        }

        if ((_set.Mount ?? _frames.Find(message.Header.FrameId, _frames.BaseFrame)) is not { } mount)
        {
            Channel.Reject(MissingTransform(message.Header.FrameId));
            return;
        }

        if (stamp != 0 && stamp < _lastStamp && Channel.IsFresh())
        {
            Channel.Reject(MessageFault.OutOfOrder);
            return;
        }

        var scan = new Scan
        {
            Stamp = stamp == 0 ? now : Nanoseconds.ToSeconds(stamp),
            Mount = mount,
            AngleMin = message.AngleMin,
            AngleIncrement = message.AngleIncrement,
            TimeIncrement = message.TimeIncrement,
            RangeMin = message.RangeMin,
            RangeMax = message.RangeMax,
            Ranges = message.Ranges.Span,
        };
        if (scan.Problem is { } problem)
        {
            Channel.Reject(new MessageFault(problem));
        }
        else if (Channel.TryAccept(stamp))
        {
            // Some drivers stamp a sweep when it ends. No beam can have been measured after it came.
            double firstBeam = scan.Duration > 0 ? Math.Min(scan.Stamp, now - scan.Duration) : scan.Stamp;
            _memory.Observe(_index, scan with { Stamp = firstBeam });
            _lastStamp = stamp;
        }
    }

    /// <summary>The fault is kept, so that the same one again allocates nothing.</summary>
    private MessageFault MissingTransform(string laserFrame)
    {
        string baseFrame = _frames.BaseFrame;
        if (_missingTransform.LaserFrame != laserFrame || _missingTransform.BaseFrame != baseFrame)
        {
            var fault = new MessageFault(
                $"is in the frame {InputException.Quote(laserFrame)}, which {StaticFrames.Topic} does not join "
                + $"to odometry's child frame {InputException.Quote(baseFrame)}; "
                + $"publish that transform, or set {_set.Name}.{ScanParameters.Pose.Name}");
            _missingTransform = (laserFrame, baseFrame, fault);
        }

        return _missingTransform.Fault;
    }
}
