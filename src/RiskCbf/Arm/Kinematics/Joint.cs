using RiskCbf.Arm.Geometry;

namespace RiskCbf.Arm.Kinematics;

internal enum JointKind
{
    Fixed,

    /// <summary>It turns about its axis. A continuous joint is one whose range is infinite.</summary>
    Revolute,

    /// <summary>It slides along its axis.</summary>
    Prismatic,
}

/// <summary>A joint whose position is <c>multiplier × that of another + offset</c>.</summary>
internal sealed record Mimic(string Joint, double Multiplier, double Offset);

/// <summary>A joint between two links, as a URDF describes it.</summary>
internal sealed record Joint(string Name, JointKind Kind, string Parent, string Child)
{
    /// <summary>The child link's frame in the parent's, at the position zero.</summary>
    public Pose3D Origin { get; init; } = Pose3D.Identity;

    /// <summary>A unit vector in the child's frame.</summary>
    public Vector3D Axis { get; init; } = Vector3D.UnitX;

    /// <summary>The least position that the mechanism allows.</summary>
    public double Lower { get; init; } = double.NegativeInfinity;

    /// <summary>The greatest position that the mechanism allows.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    public Mimic? Mimic { get; init; }
}
