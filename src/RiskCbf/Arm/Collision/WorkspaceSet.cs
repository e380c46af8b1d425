using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>The positions at which every link is inside a box. Each wall is an obstacle.</summary>
/// <param name="name">The set's name.</param>
/// <param name="box">The box, in the root link's frame. An infinite bound is no wall.</param>
internal sealed class WorkspaceSet(string name, Bounds box) : CollisionSet(name)
{
    public Bounds Box => box;

    public IReadOnlyCollection<string> IgnoredLinks { get; init; } = [];

    public override IEnumerable<string> NamedLinks => IgnoredLinks;

    public override IEnumerable<BodyPair> Pairs(ArmGeometry arm) =>
        from wall in Walls(arm.Reach)
        from link in arm.Bodies
        where !IgnoredLinks.Contains(link.Name)
        select new BodyPair(this, $"{wall.Name}[{link.Name}]", wall, link);

    /// <summary>Each wall is so wide and thick that the only way out of it is back into the box.</summary>
    private IEnumerable<Body> Walls(double reach)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            char letter = "xyz"[axis];
            if (double.IsFinite(box.Min[axis]))
            {
                Bounds space = CubeBeyond(reach, box.Min[axis]);
                yield return Wall($"min_{letter}", space with { Max = space.Max.With(axis, box.Min[axis]) });
            }

            if (double.IsFinite(box.Max[axis]))
            {
                Bounds space = CubeBeyond(reach, box.Max[axis]);
                yield return Wall($"max_{letter}", space with { Min = space.Min.With(axis, box.Max[axis]) });
            }
        }
    }

    private static Bounds CubeBeyond(double reach, double wall)
    {
        Vector3D corner = (3 * reach + 2 * Math.Abs(wall)) * new Vector3D(1, 1, 1);
        return new Bounds(-corner, corner);
    }

    private Body Wall(string side, Bounds bounds) =>
        new($"{Name}.{side}", KinematicTree.Root, HullTree.Of([Primitives.Box(bounds)]));
}
