using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// The tree of frames on <c>/tf_static</c> and <c>/tf</c>. As in tf2, the last word on a frame holds, and an entry
/// without a parent, or with itself for one, is ignored. Any thread may use it.
/// </summary>
internal sealed class FrameTree
{
    public const string StaticTopic = "/tf_static";
    public const string MovingTopic = "/tf";

    private const int MaxFrames = 10_000;
    private const int MaxDepth = 100;

    // For each moving frame. It is a second's worth at 250 Hz.
    private const int Samples = 256;

    // The messages on /tf that may come between two lookups.
    private const int QueueDepth = 500;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, Link>.AlternateLookup<ReadOnlySpan<char>> _links =
        new Dictionary<string, Link>().GetAlternateLookup<ReadOnlySpan<char>>();

    private Action? _takeMoving;

    /// <summary>Whether two names are the same frame. Those that were named for ROS 1 start with a slash.</summary>
    public static bool AreSame(string frame, string other) => WithoutSlash(frame).SequenceEqual(WithoutSlash(other));

    public void AddStatic(TFMessage message) => Add(message, moves: false);

    public void AddMoving(TFMessage message) => Add(message, moves: true);

    /// <summary>The topic is busy and most sensors are fixed, so it is read only when a lookup needs it.</summary>
    public void SubscribeToMoving(IPorts ports) =>
        _takeMoving = ports.SubscribeOnDemand<TFMessage>(MovingTopic, Qos.BestEffort(QueueDepth), AddMoving);

    /// <summary>Drops the moving frames' past, after a jump of the clock.</summary>
    public void Reset()
    {
        _takeMoving?.Invoke();
        lock (_gate)
        {
            foreach (var (_, link) in _links.Dictionary)
            {
                link.History?.Clear();
            }
        }
    }

    /// <summary>Where a frame lies within another, or null if no chain of static transforms joins them.</summary>
    public RigidTransform? FindStatic(string frame, string within) => Resolve(frame, within, Moment.Never);

    /// <summary>The same through moving frames too. Null if one of those is not known at that moment.</summary>
    public RigidTransform? Find(string frame, string within, Moment moment)
    {
        if (FindStatic(frame, within) is { } fixedTransform)
        {
            return fixedTransform;
        }

        _takeMoving?.Invoke();
        return Resolve(frame, within, moment);
    }

    private RigidTransform? Resolve(string frame, string within, Moment moment)
    {
        if (AreSame(frame, within))
        {
            return RigidTransform.Identity;
        }

        lock (_gate)
        {
            ReadOnlySpan<char> inner = WithoutSlash(frame);
            ReadOnlySpan<char> outer = WithoutSlash(within);
            int innerDepth = DepthOf(inner);
            int outerDepth = DepthOf(outer);
            if (innerDepth == MaxDepth || outerDepth == MaxDepth)
            {
                return null;
            }

            // Only the links below the nearest common ancestor are needed, so the others may be stale.
            RigidTransform innerInAncestor = RigidTransform.Identity;
            RigidTransform outerInAncestor = RigidTransform.Identity;
            while (!inner.SequenceEqual(outer))
            {
                bool climbed = innerDepth >= outerDepth
                    ? TryClimb(ref inner, ref innerDepth, ref innerInAncestor, moment)
                    : TryClimb(ref outer, ref outerDepth, ref outerInAncestor, moment);
                if (!climbed)
                {
                    return null;
                }
            }

            return outerInAncestor.Inverse.Then(innerInAncestor);
        }
    }

    private static ReadOnlySpan<char> WithoutSlash(string frame) => frame.AsSpan().TrimStart('/');

    private void Add(TFMessage message, bool moves)
    {
        lock (_gate)
        {
            foreach (TransformStamped entry in message.Transforms.Span)
            {
                var t = entry.Transform.Translation;
                var q = entry.Transform.Rotation;
                if (RigidTransform.FromQuaternion(t.X, t.Y, t.Z, q.X, q.Y, q.Z, q.W) is { } transform)
                {
                    double? time = moves ? Nanoseconds.ToSeconds(entry.Header.Stamp.Nanoseconds) : null;
                    LinkOf(entry.ChildFrameId, entry.Header.FrameId)?.Set(entry.Header.FrameId, transform, time);
                }
            }
        }
    }

    /// <summary>The link to change for an entry, or null if the entry is to be ignored.</summary>
    private Link? LinkOf(string child, string parent)
    {
        if (WithoutSlash(child).IsEmpty || WithoutSlash(parent).IsEmpty || AreSame(child, parent))
        {
            return null;
        }

        if (!_links.TryGetValue(WithoutSlash(child), out Link? link) && _links.Dictionary.Count < MaxFrames)
        {
            link = new Link();
            _links[WithoutSlash(child)] = link;
        }

        return link;
    }

    /// <summary>How many ancestors a frame has. It is <see cref="MaxDepth"/> if they form a loop.</summary>
    private int DepthOf(ReadOnlySpan<char> frame)
    {
        int depth = 0;
        while (depth < MaxDepth && _links.TryGetValue(frame, out Link? link))
        {
            frame = WithoutSlash(link.Parent);
            depth++;
        }

        return depth;
    }

    private bool TryClimb(ref ReadOnlySpan<char> frame, ref int depth, ref RigidTransform transform, Moment moment)
    {
        if (!_links.TryGetValue(frame, out Link? link) || link.At(moment) is not { } inParent)
        {
            return false;
        }

        transform = inParent.Then(transform);
        frame = WithoutSlash(link.Parent);
        depth--;
        return true;
    }

    private sealed class Link
    {
        private RigidTransform? _static;

        public string Parent { get; private set; } = "";

        public Timeline<RigidTransform>? History { get; private set; }

        /// <summary>A static transform has no time.</summary>
        public void Set(string parent, RigidTransform transform, double? time)
        {
            if (!AreSame(parent, Parent))
            {
                History?.Clear();
            }

            Parent = parent;
            _static = time is null ? transform : null;
            if (time is { } stamp)
            {
                History ??= new(Samples);
                History.Add(stamp, transform);
            }
        }

        public RigidTransform? At(Moment moment)
        {
            if (_static is not null || History is not { Count: > 0 })
            {
                return _static;
            }

            int index = History.IndexAt(moment.Time);
            var (time, transform) = History[Math.Max(index, 0)];
            bool isBetweenSamples = index >= 0 && index < History.Count - 1;
            if (!isBetweenSamples && !(Math.Abs(moment.Time - time) <= moment.Tolerance))
            {
                return null;
            }

            bool extrapolates = moment.Extrapolates && index > 0;
            if (!isBetweenSamples && !extrapolates)
            {
                return transform;
            }

            // Beyond the newest sample, a frame goes on as it went, for at most two more of its intervals.
            const double MaxShare = 3;
            int earlier = Math.Min(index, History.Count - 2);
            var (from, start) = History[earlier];
            var (to, end) = History[earlier + 1];
            return start.Interpolate(end, Math.Min((moment.Time - from) / (to - from), MaxShare));
        }
    }
}

/// <summary>When a moving frame is wanted, in seconds.</summary>
/// <param name="Time">The time.</param>
/// <param name="Tolerance">How far that may lie outside the frame's samples.</param>
/// <param name="Extrapolates">
/// Whether the frame moves smoothly, as a joint does and a localiser's correction does not.
/// </param>
internal readonly record struct Moment(double Time, double Tolerance, bool Extrapolates)
{
    /// <summary>At this moment no moving frame is known.</summary>
    public static Moment Never => new(double.NegativeInfinity, 0, false);
}
