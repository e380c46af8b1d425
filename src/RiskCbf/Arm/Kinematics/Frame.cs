using RiskCbf.Arm.Geometry;

namespace RiskCbf.Arm.Kinematics;

/// <summary>The frame that a joint moves. The links that are fixed to its child link move with it.</summary>
/// <param name="Joint">The joint.</param>
/// <param name="Parent">The index of the frame that carries the joint.</param>
/// <param name="Origin">This frame in that one, at the position zero.</param>
/// <param name="Variable">The index of the position that drives it: its own, or that which it mimics.</param>
/// <param name="Multiplier">1, unless it mimics.</param>
/// <param name="Offset">0, unless it mimics.</param>
internal sealed record Frame(Joint Joint, int Parent, Pose3D Origin, int Variable, double Multiplier, double Offset)
{
    public bool IsPrismatic { get; } = Joint.Kind == JointKind.Prismatic;

    /// <summary>This frame in its parent, for a value of its variable.</summary>
    public Pose3D At(double variable)
    {
        double position = Multiplier * variable + Offset;
        return IsPrismatic
            ? Origin with { Origin = Origin.Apply(position * Joint.Axis) }
            : Origin * Pose3D.Rotation(Joint.Axis, position);
    }
}
