using RiskCbf.Arm.Geometry;

namespace RiskCbf.Arm.Kinematics;

/// <summary>
/// The joints between two frames A and B, and how they move a shape on B as seen from A: exactly by the Jacobian, and
/// for every position of the arm by bounds. A joint's lever is the furthest that the shape can be from its axis.
/// </summary>
internal sealed class KinematicChain
{
    // In order from B to A.
    private readonly Member[] _commanded;
    private readonly Member[] _passive;

    /// <param name="tree">The arm.</param>
    /// <param name="frameA">The frame from which the motion is seen.</param>
    /// <param name="frameB">The frame that carries the shape.</param>
    /// <param name="shape">A hull around the shape, in that frame.</param>
    public KinematicChain(KinematicTree tree, int frameA, int frameB, ConvexHull shape)
    {
        List<Member> members = [];

        // The shape lies within the radius of one of these points of the current frame.
        Vector3D[] points = shape.Vertices();
        double radius = shape.Radius;
        foreach (int index in tree.Ancestry(frameB).Except(tree.Ancestry(frameA)))
        {
            Frame frame = tree.Frames[index];
            double lever = radius + points.Max(point => point.Cross(frame.Joint.Axis).Length);
            members.Add(new Member(index, frame, frame.Multiplier, frame.IsPrismatic ? 1 : lever));
            radius += points.Max(point => point.Length) + tree.Stroke(frame);
            points = [frame.Origin.Origin];
        }

        foreach (int index in tree.Ancestry(frameA).Except(tree.Ancestry(frameB)).Reverse())
        {
            Frame frame = tree.Frames[index];
            radius += points.Max(point => (point - frame.Origin.Origin).Length) + tree.Stroke(frame);
            points = [default];
            members.Add(new Member(index, frame, -frame.Multiplier, frame.IsPrismatic ? 1 : radius));
        }

        _commanded = [.. members.Where(member => tree.IsCommanded(member.Index))];
        _passive = [.. members.Except(_commanded)];
    }

    /// <summary>Whether a command can move the one frame against the other.</summary>
    public bool IsCommanded => _commanded.Length > 0;

    /// <summary>For each commanded joint, the most that the shape moves for each unit of it.</summary>
    public double[] Levers(int commanded)
    {
        var levers = new double[commanded];
        foreach (Member member in _commanded)
        {
            levers[member.Variable] += Math.Abs(member.Rate) * member.Lever;
        }

        return levers;
    }

    /// <summary>A bound on the length of any point's path, along a straight line in joint space.</summary>
    public double Travel(JointConfiguration from, JointConfiguration to)
    {
        ReadOnlySpan<double> start = from.Variables;
        ReadOnlySpan<double> end = to.Variables;
        double travel = 0;
        foreach (ref readonly Member member in _commanded.AsSpan())
        {
            travel += Math.Abs(member.Rate * (end[member.Variable] - start[member.Variable])) * member.Lever;
        }

        return travel;
    }

    /// <summary>
    /// A bound on how far a point can be moved by passive joints that are off by up to these amounts.
    /// </summary>
    public double PassiveTravel(ReadOnlySpan<double> errors)
    {
        double travel = 0;
        foreach (ref readonly Member member in _passive.AsSpan())
        {
            travel += Math.Abs(member.Rate) * errors[member.Variable] * member.Lever;
        }

        return travel;
    }

    /// <summary>
    /// A bound on how far any point's path bends away from its chord, along a straight line in joint space. It is an
    /// eighth of the bound on the second derivative, in which each joint's velocity is turned by the joints that
    /// carry it. Over a part of the line, it falls with the square of that part.
    /// </summary>
    public double Sagitta(JointSegment segment)
    {
        ReadOnlySpan<double> start = segment.From.Variables;
        ReadOnlySpan<double> end = segment.To.Variables;
        double carriedTravel = 0;
        double secondDerivative = 0;
        foreach (ref readonly Member member in _commanded.AsSpan())
        {
            double change = Math.Abs(member.Rate * (end[member.Variable] - start[member.Variable]));
            double turn = member.Frame.IsPrismatic ? 0 : change;
            secondDerivative += turn * (change * member.Lever + 2 * carriedTravel);
            carriedTravel += change * member.Lever;
        }

        return secondDerivative / 8;
    }

    /// <summary>Writes <c>J'n</c>: how fast each commanded joint moves a point of B along a direction.</summary>
    /// <param name="poses">The frames' poses.</param>
    /// <param name="point">The point, in the root's frame.</param>
    /// <param name="direction">The direction, in the root's frame.</param>
    /// <param name="gradient">Receives one value for each commanded joint.</param>
    public void Gradient(ReadOnlySpan<Pose3D> poses, Vector3D point, Vector3D direction, Span<double> gradient)
    {
        gradient.Clear();
        foreach (ref readonly Member member in _commanded.AsSpan())
        {
            ref readonly Pose3D pose = ref poses[member.Index];
            Vector3D axis = pose.Rotate(member.Frame.Joint.Axis);
            Vector3D velocity = member.Frame.IsPrismatic ? axis : axis.Cross(point - pose.Origin);
            gradient[member.Variable] += member.Rate * velocity.Dot(direction);
        }
    }

    /// <param name="Index">The frame's index.</param>
    /// <param name="Frame">The frame.</param>
    /// <param name="Rate">How fast it moves B against A, for each unit of its variable.</param>
    /// <param name="Lever">In metres, or 1 for a prismatic joint.</param>
    private readonly record struct Member(int Index, Frame Frame, double Rate, double Lever)
    {
        public int Variable { get; } = Frame.Variable;
    }
}
