using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>The positions at which no link is near an obstacle.</summary>
/// <param name="name">The set's name.</param>
/// <param name="shape">The obstacle, in its own frame.</param>
/// <param name="pose">That frame in the root link's.</param>
internal sealed class ObstacleSet(string name, HullTree shape, Pose3D pose) : CollisionSet(name)
{
    public Body Obstacle { get; } = new(name, KinematicTree.Root, shape) { FixedPose = pose };

    public IReadOnlyCollection<string> IgnoredLinks { get; init; } = [];

    public override IEnumerable<string> NamedLinks => IgnoredLinks;

    public override IEnumerable<BodyPair> Pairs(ArmGeometry arm) =>
        from link in arm.Bodies
        where !IgnoredLinks.Contains(link.Name)
        select new BodyPair(this, $"{Name}[{link.Name}]", Obstacle, link);
}
