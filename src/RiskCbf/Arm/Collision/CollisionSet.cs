using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Barriers;

namespace RiskCbf.Arm.Collision;

/// <summary>Two bodies that must stay apart. B is the one further out on the arm.</summary>
internal sealed record BodyPair(CollisionSet Set, string Name, Body A, Body B)
{
    /// <summary>The pose of B in the frame of A.</summary>
    public Pose3D PoseOfB(JointConfiguration at) => at.Poses[B.Frame].SeenFrom(A.PoseAt(at));
}

/// <summary>The positions of an arm at which some pairs of bodies are apart.</summary>
internal abstract class CollisionSet(string name) : SafeSet(name)
{
    /// <summary>The distance to keep, in metres.</summary>
    public required double Clearance { get; init; }

    /// <summary>The links that the set's parameters name.</summary>
    public abstract IEnumerable<string> NamedLinks { get; }

    /// <summary>The pairs, including those that no command can move.</summary>
    public abstract IEnumerable<BodyPair> Pairs(ArmGeometry arm);

    /// <summary>Its barriers need the arm's geometry, so it has none that are functions of the state alone.</summary>
    internal sealed override IEnumerable<BarrierDefinition> Define(SetContext context) => [];
}
