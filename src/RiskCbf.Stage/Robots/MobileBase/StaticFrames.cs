using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>The tree of frames on <c>/tf_static</c>. As in tf2, the last word on a frame holds.</summary>
internal sealed class StaticFrames
{
    public const string Topic = "/tf_static";

    private const int MaxFrames = 10_000;
    private const int MaxDepth = 100;

    private readonly Dictionary<string, Link>.AlternateLookup<ReadOnlySpan<char>> _links =
        new Dictionary<string, Link>().GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>The frame that the footprint and the twists are in: the child frame of odometry.</summary>
    public string BaseFrame { get; set; } = "";

    public void Add(TFMessage message)
    {
        foreach (TransformStamped link in message.Transforms.Span)
        {
            var t = link.Transform.Translation;
            var q = link.Transform.Rotation;
            ReadOnlySpan<char> child = WithoutSlash(link.ChildFrameId);
            if (Placement.FromQuaternion(t.X, t.Y, t.Z, q.X, q.Y, q.Z, q.W) is { } placement
                && (_links.Dictionary.Count < MaxFrames || _links.ContainsKey(child)))
            {
                _links[child] = new(link.Header.FrameId, placement);
            }
        }
    }

    /// <summary>Where a frame lies within another, or null if no chain of static transforms joins them.</summary>
    public Placement? Find(string frame, string within)
    {
        if (WithoutSlash(frame).SequenceEqual(WithoutSlash(within)))
        {
            return Placement.Identity;
        }

        Placement? inner = InRoot(frame, out ReadOnlySpan<char> innerRoot);
        Placement? outer = InRoot(within, out ReadOnlySpan<char> outerRoot);
        if (inner is null || outer is null || !innerRoot.SequenceEqual(outerRoot))
        {
            return null;
        }

        return outer.Value.Inverse.Then(inner.Value);
    }

    // Frames that were named for ROS 1 start with a slash.
    private static ReadOnlySpan<char> WithoutSlash(string frame) => frame.AsSpan().TrimStart('/');

    /// <summary>Null if the frame's ancestors form a loop.</summary>
    private Placement? InRoot(string frame, out ReadOnlySpan<char> root)
    {
        root = WithoutSlash(frame);
        Placement placement = Placement.Identity;
        for (int depth = 0; depth < MaxDepth; depth++)
        {
            if (!_links.TryGetValue(root, out var link))
            {
                return placement;
            }

            placement = link.Placement.Then(placement);
            root = WithoutSlash(link.Parent);
        }

        return null;
    }

    private readonly record struct Link(string Parent, Placement Placement);
}
