using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>An arm's links as bodies. It never changes, so filters on several threads may share it.</summary>
internal sealed record ArmGeometry
{
    /// <param name="tree">The arm's kinematics.</param>
    /// <param name="links">Each link that has collision geometry, with its convex pieces in its own frame.</param>
    public ArmGeometry(KinematicTree tree, IReadOnlyList<(string Name, ConvexHull[] Pieces)> links)
    {
        Tree = tree;
        var bodies = new Body[links.Count][];
        Parallel.For(0, links.Count, link => bodies[link] = [.. BodiesOf(links[link].Name, links[link].Pieces)]);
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

    private IEnumerable<Body> BodiesOf(string link, ConvexHull[] pieces)
    {
        var (frame, pose) = Tree.Locate(link);
        int[] passive = [.. Tree.Ancestry(frame).TakeWhile(CarriesNoCommandedJoint)];
        var body = new Body(link, frame, HullTree.Of(pieces.Select(piece => piece.Moved(pose))))
        {
            PassiveVariables = [.. passive.Select(index => Tree.Frames[index].Variable)],
        };
        yield return body;

        foreach (Frame joint in passive.Select(index => Tree.Frames[index]))
        {
            HullTree swept = SweptVolume.Of(body.Shape, joint, Tree.RangeOf(joint.Variable));
            body = body with { Frame = joint.Parent, Shape = swept, IsEnvelope = true };
        }

        if (body.IsEnvelope)
        {
            yield return body;
        }
    }

    private bool CarriesNoCommandedJoint(int frame) =>
        !Enumerable.Range(0, Tree.Frames.Count).Where(Tree.IsCommanded).SelectMany(Tree.Ancestry).Contains(frame);
}
