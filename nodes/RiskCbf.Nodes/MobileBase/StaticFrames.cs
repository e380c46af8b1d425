using RiskCbf.MobileBase;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>The tree of frames on <c>/tf_static</c>. As in tf2, the last word on a frame holds.</summary>
internal sealed class StaticFrames
{
    public const string Topic = "/tf_static";

    private const int MaxFrames = 10_000;
    private const int MaxDepth = 100;

    private readonly Dictionary<string, Link>.AlternateLookup<ReadOnlySpan<char>> _links =
        new Dictionary<string, Link>().GetAlternateLookup<ReadOnlySpan<char>>();

    public void Add(TFMessage message)
    {
        foreach (TransformStamped link in message.Transforms.Span)
        {
            var (t, q) = (link.Transform.Translation, link.Transform.Rotation);
            ReadOnlySpan<char> child = Plain(link.ChildFrameId);
            if (Placement.FromQuaternion(t.X, t.Y, t.Z, q.X, q.Y, q.Z, q.W) is { } placement
                && (_links.Dictionary.Count < MaxFrames || _links.ContainsKey(child)))
            {
                _links[child] = new(link.Header.FrameId, placement);
            }
        }
    }

    /// <summary>Where a frame lies within another, or null if no chain of static transforms joins them.</summary>
    public Placement? Find(string frame, string within) =>
        Plain(frame).SequenceEqual(Plain(within)) ? Placement.Identity
        : InRoot(frame, out var root) is { } inner && InRoot(within, out var other) is { } outer
            && root.SequenceEqual(other)
            ? outer.Inverse.Then(inner)
            : null;

    // Frames that were named for ROS 1 start with a slash.
    private static ReadOnlySpan<char> Plain(string frame) => frame.AsSpan().TrimStart('/');

    /// <summary>Null if the frame's ancestors form a loop.</summary>
    private Placement? InRoot(string frame, out ReadOnlySpan<char> root)
    {
        root = Plain(frame);
        Placement placement = Placement.Identity;
        for (int depth = 0; depth < MaxDepth; depth++)
        {
            if (!_links.TryGetValue(root, out var link))
            {
                return placement;
            }

            placement = link.Placement.Then(placement);
            root = Plain(link.Parent);
        }

        return null;
    }

    private readonly record struct Link(string Parent, Placement Placement);
}
