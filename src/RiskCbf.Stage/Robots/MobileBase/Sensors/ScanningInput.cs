using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// The checks that every sensor on the base goes through, once its message has become a <see cref="Scan"/>. Several
/// sensors may share the topic, and one may send its turn in parts. Each such stream is checked by itself.
/// </summary>
internal abstract class ScanningInput(TopicSensorSet set, SensorContext context, string content, string need)
    : SensorInput(set, context, content, need)
{
    // In seconds. A moving frame must have a transform this near to a message's stamp.
    private const double TransformTolerance = 0.25;

    private static readonly MessageFault NoOdometry = new("came without fresh odometry to say where it was taken");

    private static readonly MessageFault TooManyStreams =
        new($"is from one of more than {SensorMemory.MaxStreams} frames or sectors on one topic");

    private readonly MessageFault _onePoseTwoFrames =
        new($"is from a second frame on its topic, but {set.Name}.pose can be right for only one");

    private readonly List<SensorStream> _streams = [];
    private readonly TopicSensorSet _set = set;
    private readonly string _content = content;
    private SensorStream? _lastStream;
    private MissingTransform? _missingTransform;

    public override Reason? Prepare(long now, double reach)
    {
        foreach (SensorStream stream in _streams)
        {
            if (stream.TakesTurns && now >= stream.Expiry)
            {
                return stream.Silence ??= new Reason(
                    Severity.Warning,
                    $"{Channel.Topic} has several frames or sectors, and no usable {_content} has come for one of "
                    + $"them, in the frame {InputException.Quote(stream.Frame)}");
            }
        }

        return null;
    }

    public override void Reset()
    {
        _streams.Clear();
        _lastStream = null;
    }

    /// <summary>A message's time in seconds. One without a stamp counts from its arrival.</summary>
    protected double TimeOf(long stamp) => Nanoseconds.ToSeconds(stamp == 0 ? Context.Stage.Ports.Now : stamp);

    /// <summary>The sensor in the base's frame, or null if that is not known. Any thread may ask.</summary>
    protected RigidTransform? FindMount(string frame, double time) => _set.Source.Mount
        ?? Context.Frames.Tree.Find(frame, Context.Frames.Base, new Moment(time, TransformTolerance, true));

    /// <summary>Checks a scan, and puts it into the memory or rejects it.</summary>
    /// <param name="frame">The message's frame.</param>
    /// <param name="stamp">Its stamp.</param>
    /// <param name="scan">What it comes to.</param>
    /// <param name="isMounted">Whether <see cref="FindMount"/> found the scan's mount.</param>
    /// <param name="problem">What is already known to be wrong with the message, in words that follow "it".</param>
    protected void Take(string frame, long stamp, in Scan scan, bool isMounted, string? problem = null)
    {
        SensorStream? stream = StreamOf(frame, scan);
        if (stream is null)
        {
            Channel.Reject(TooManyStreams);
            return;
        }

        MessageFault? fault = PlacingFault(stream, stamp, isMounted);
        if (fault is null && (problem ?? scan.Problem ?? Examine(stream, scan)) is { } found)
        {
            fault = new MessageFault(found);
        }

        if (fault is { } rejection)
        {
            Channel.Reject(rejection);
        }
        else if (Channel.TryAccept(stamp))
        {
            stream.LastStamp = stamp;
            stream.Expiry = Channel.Expiry;
            Context.Memory.Observe(Context.Index, scan with { Stream = stream.Index });
        }
    }

    /// <summary>Holds a scan against its stream's earlier ones. Returns why it cannot be believed, or null.</summary>
    protected abstract string? Examine(SensorStream stream, in Scan scan);

    private MessageFault? PlacingFault(SensorStream stream, long stamp, bool isMounted)
    {
        long now = Context.Stage.Ports.Now;
        OdometryTrack odometry = Context.Memory.Odometry;
        double timeout = Nanoseconds.ToSeconds(Context.Stage.Topics.StateTimeout);
        if (odometry.IsEmpty || Nanoseconds.ToSeconds(now) - odometry.Stamp >= timeout)
        {
            return NoOdometry;
        }

        if (!isMounted)
        {
            return MissingTransformOf(stream.Frame);
        }

        foreach (SensorStream other in _streams)
        {
            if (_set.Source.Mount is not null && now < other.Expiry && !FrameTree.AreSame(other.Frame, stream.Frame))
            {
                return _onePoseTwoFrames;
            }
        }

        bool isOutOfOrder = stamp != 0 && stamp < stream.LastStamp && now < stream.Expiry;
        return isOutOfOrder ? MessageFault.OutOfOrder : null;
    }

    /// <summary>Finds or adds the stream of a scan, and notes its arrival. Null if there are too many.</summary>
    private SensorStream? StreamOf(string frame, in Scan scan)
    {
        SensorStream? found = null;
        foreach (SensorStream stream in _streams)
        {
            found ??= stream.Carries(frame, scan) ? stream : null;
        }

        if (found is not null)
        {
            // A frame that was renamed never comes back, and so is not waited for.
            if (found != _lastStream)
            {
                found.TakesTurns = true;
                _lastStream!.TakesTurns = true;
            }
        }
        else if (_streams.Count < SensorMemory.MaxStreams)
        {
            found = new SensorStream(_streams.Count, frame, scan, _set.MaxBeams);
            _streams.Add(found);
        }

        _lastStream = found ?? _lastStream;
        return found;
    }

    /// <summary>The fault is kept, so that the same one again allocates nothing.</summary>
    private MessageFault MissingTransformOf(string frame)
    {
        string baseFrame = Context.Frames.Base;
        if (_missingTransform is not { } last || last.Frame != frame || last.BaseFrame != baseFrame)
        {
            _missingTransform = new(frame, baseFrame, new MessageFault(
                $"is in the frame {InputException.Quote(frame)}, which neither {FrameTree.StaticTopic} nor a fresh "
                + $"{FrameTree.MovingTopic} joins to the base's frame {InputException.Quote(baseFrame)}; "
                + $"publish that transform, or set {_set.Name}.{SensorParameters.Pose.Name}"));
        }

        return _missingTransform.Fault;
    }

    private sealed record MissingTransform(string Frame, string BaseFrame, MessageFault Fault);
}
