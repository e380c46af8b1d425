using RiskCbf.Arm.Geometry;

namespace RiskCbf.Arm.Kinematics;

/// <summary>
/// An arm's forward kinematics. Its variables are the positions of the commanded joints, followed by those of the
/// passive ones, which move but are not commanded through this filter.
/// </summary>
internal sealed class KinematicTree
{
    /// <summary>The index of the root link's frame.</summary>
    public const int Root = 0;

    private readonly Frame[] _frames;
    private readonly Dictionary<string, (int Frame, Pose3D Pose)> _links = [];

    /// <param name="rootLink">The link that has no parent.</param>
    /// <param name="joints">All joints, each after the one that carries it. Mimic joints form no circle.</param>
    /// <param name="commanded">The names of the commanded joints. None is fixed.</param>
    public KinematicTree(string rootLink, IReadOnlyList<Joint> joints, IReadOnlyList<string> commanded)
    {
        RootLink = rootLink;
        Joints = joints;
        CommandedCount = commanded.Count;
        Dictionary<string, Joint> byName = joints.ToDictionary(joint => joint.Name);
        IEnumerable<Joint> passive = joints.Where(
            joint => joint is { Kind: not JointKind.Fixed, Mimic: null } && !commanded.Contains(joint.Name));
        List<Joint> variables = [.. commanded.Select(name => byName[name]), .. passive];
        Variables = variables;

        // The root has no joint. Its entry only keeps the indices of frames and poses the same.
        List<Frame> frames = [new(new Joint("", JointKind.Fixed, "", rootLink), -1, Pose3D.Identity, -1, 0, 0)];
        _links[rootLink] = (Root, Pose3D.Identity);
        foreach (Joint joint in joints)
        {
            var (parent, parentPose) = _links[joint.Parent];
            Pose3D origin = parentPose * joint.Origin;
            if (joint.Kind == JointKind.Fixed)
            {
                _links[joint.Child] = (parent, origin);
                continue;
            }

            Joint source = joint;
            double multiplier = 1;
            double offset = 0;
            while (!variables.Contains(source))
            {
                offset += multiplier * source.Mimic!.Offset;
                multiplier *= source.Mimic.Multiplier;
                source = byName[source.Mimic.Joint];
            }

            _links[joint.Child] = (frames.Count, Pose3D.Identity);
            frames.Add(new Frame(joint, parent, origin, variables.IndexOf(source), multiplier, offset));
        }

        _frames = [.. frames];
    }

    public string RootLink { get; }

    public IReadOnlyList<Joint> Joints { get; }

    public IReadOnlyList<Joint> Variables { get; }

    public int CommandedCount { get; }

    /// <summary>Each comes after its parent.</summary>
    public IReadOnlyList<Frame> Frames => _frames;

    public IReadOnlyCollection<string> Links => _links.Keys;

    /// <summary>The frame that a link moves with, and the link's pose in it.</summary>
    public (int Frame, Pose3D Pose) Locate(string link) => _links[link];

    public bool IsCommanded(int frame) => frame != Root && _frames[frame].Variable < CommandedCount;

    /// <summary>A frame and all that carry it, without the root.</summary>
    public IEnumerable<int> Ancestry(int frame)
    {
        for (; frame != Root; frame = _frames[frame].Parent)
        {
            yield return frame;
        }
    }

    /// <summary>The values that a variable can take. One turn stands for any range that is longer.</summary>
    public (double Lower, double Upper) RangeOf(int variable)
    {
        Joint joint = Variables[variable];
        bool turnsFully = joint.Kind == JointKind.Revolute && joint.Upper - joint.Lower >= Math.Tau;
        return turnsFully ? (-Math.PI, Math.PI) : (joint.Lower, joint.Upper);
    }

    /// <summary>How far a joint can move its frame's origin, even if it is reported a little past its limits.</summary>
    public double Stroke(Frame frame)
    {
        const double Overtravel = 1.1;
        if (!frame.IsPrismatic)
        {
            return 0;
        }

        var (lower, upper) = RangeOf(frame.Variable);
        double furthest = Math.Abs(frame.Multiplier) * Math.Max(Math.Abs(lower), Math.Abs(upper));
        return Overtravel * (furthest + Math.Abs(frame.Offset));
    }

    /// <summary>Writes each frame's pose in the root's.</summary>
    public void Forward(ReadOnlySpan<double> variables, Span<Pose3D> poses)
    {
        poses[Root] = Pose3D.Identity;
        for (int i = 1; i < _frames.Length; i++)
        {
            Frame frame = _frames[i];
            poses[i] = poses[frame.Parent] * frame.At(variables[frame.Variable]);
        }
    }
}
