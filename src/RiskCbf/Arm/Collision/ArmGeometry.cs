using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>An arm's links as bodies. It never changes, so filters on several threads may share it.</summary>
internal sealed record ArmGeometry
{
    // These bound the time for a link's envelope. Its sweeps share the pieces, and further joints get only a ball.
    private const int EnvelopePieces = 384;
    private const int MostSweeps = 6;

    /// <param name="tree">The arm's kinematics.</param>
    /// <param name="links">Each link that has collision geometry, with its convex pieces in its own frame.</param>
    public ArmGeometry(KinematicTree tree, IReadOnlyList<(string Name, ConvexHull[] Pieces)> links)
    {
        Tree = tree;
        IEnumerable<int> commanded = Enumerable.Range(0, tree.Frames.Count).Where(tree.IsCommanded);
        HashSet<int> carriers = [.. commanded.SelectMany(tree.Ancestry)];
        var bodies = new Body[links.Count][];
        Parallel.For(0, links.Count, i => bodies[i] = [.. BodiesOf(links[i].Name, links[i].Pieces, carriers)]);
        Bodies = [.. bodies.SelectMany(ofLink => ofLink)];
        Links = [.. Bodies.Where(body => !body.IsEnvelope)];
    }

    public KinematicTree Tree { get; }

    /// <summary>The links and their envelopes.</summary>
    public IReadOnlyList<Body> Bodies { get; }

    /// <summary>The links alone.</summary>
    public IReadOnlyList<Body> Links { get; }

    /// <summary>The pairs of links that an SRDF excludes.</summary>
    public IReadOnlySet<LinkPair> DisabledPairs { get; init; } = new HashSet<LinkPair>();

    /// <summary>A distance from the root that no link gets beyond.</summary>
    public double Reach =>
        Links.Max(link => link.Shape.Hull.Radius + link.Shape.Hull.Vertices().Max(vertex => vertex.Length))
        + Tree.Frames.Sum(frame => frame.Origin.Origin.Length + Tree.Stroke(frame));

    /// <summary>Whether one link carries the other, with no link in between that has a shape.</summary>
    public bool AreAdjacent(string first, string second) => CarrierOf(first) == second || CarrierOf(second) == first;

    private string? CarrierOf(string link)
    {
        string? parent = Tree.Joints.FirstOrDefault(joint => joint.Child == link)?.Parent;
        return parent is null || Links.Any(body => body.Name == parent) ? parent : CarrierOf(parent);
    }

    /// <param name="link">The link's name.</param>
    /// <param name="pieces">Its shape.</param>
    /// <param name="carriers">The frames that are commanded, or carry one that is.</param>
    private IEnumerable<Body> BodiesOf(string link, ConvexHull[] pieces, HashSet<int> carriers)
    {
        var (frame, pose) = Tree.Locate(link);
        int[] passive = [.. Tree.Ancestry(frame).TakeWhile(index => !carriers.Contains(index))];
        var body = new Body(link, frame, HullTree.Of(pieces.Select(piece => piece.Moved(pose))))
        {
            PassiveVariables = [.. passive.Select(index => Tree.Frames[index].Variable)],
        };
        yield return body;

        foreach (var (sweeps, joint) in passive.Select(index => Tree.Frames[index]).Index())
        {
            HullTree swept = sweeps < MostSweeps
                ? SweptVolume.Of(body.Shape, joint, Tree.RangeOf(joint.Variable), EnvelopePieces / passive.Length)
                : SweptVolume.BallAround(body.Shape, joint, Tree.Stroke(joint));
            body = body with { Frame = joint.Parent, Shape = swept, IsEnvelope = true };
        }

        if (body.IsEnvelope)
        {
            yield return body;
        }
    }
}
