using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Stage.Robots.Arm.Urdf;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.Arm;

internal static class SelfCollisionParameters
{
    public static readonly SetType Type = new("self_collision", typeof(SelfCollisionParameters), Read);

    public static readonly Parameter<double> Clearance =
        new("clearance", "The distance to keep, in metres. The margin for the disturbance comes on top.")
        {
            Range = NumberRange.Closed(0, 10),
            Live = true,
        };

    public static readonly Parameter<string[]> IgnorePairs =
        new("ignore_pairs", "Pairs of links that may touch, each as 'link_a link_b'.") { Optional = true, Live = true };

    /// <summary>Reads the clearance of any of an arm's sets, and refuses the set for any other robot.</summary>
    public static double ReadClearance(SetRequest set)
    {
        bool isArm = set.Reader.Settings.Any(setting => setting.Declaration == ArmParameters.Interface);
        Require.That(isArm, $"{set.Name}.type", "is a set for an arm's links, which needs model.type: joints");
        return set.Get(Clearance);
    }

    private static SelfCollisionSet Read(SetRequest set) => new(set.Name)
    {
        Clearance = ReadClearance(set),
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
        Ignored = ReadPairs(set),
    };

    /// <summary>ROS has no list of lists, so the names may also simply follow each other, two by two.</summary>
    private static LinkPair[] ReadPairs(SetRequest set)
    {
        char[] separators = [' ', ',', ':', '|'];
        string[][] entries = [.. set.Get(IgnorePairs, [])
            .Select(entry => entry.Split(separators, StringSplitOptions.RemoveEmptyEntries))];
        if (entries.All(entry => entry.Length == 1))
        {
            entries = [.. entries.Select(entry => entry[0]).Chunk(2)];
        }

        return entries.All(entry => entry.Length == 2)
            ? [.. entries.Select(entry => new LinkPair(entry[0], entry[1]))]
            : throw set.Error(IgnorePairs, "needs two links in each entry, as in ['hand base', 'hand shoulder']");
    }
}

internal static class WorkspaceParameters
{
    public static readonly SetType Type = new("workspace", typeof(WorkspaceParameters), Read);

    public static readonly Parameter<double[]> Min =
        new("min", "The least x, y and z of any point of a link, in the root link's frame. -.inf for no wall.")
        {
            Range = NumberRange.WithInfinities,
            Live = true,
        };

    public static readonly Parameter<double[]> Max =
        Min with { Name = "max", Description = "The greatest x, y and z. .inf for no wall." };

    public static readonly Parameter<double> Clearance = SelfCollisionParameters.Clearance;

    public static readonly Parameter<string[]> IgnoreLinks =
        new("ignore_links", "The links that this set does not apply to.") { Optional = true, Live = true };

    private static WorkspaceSet Read(SetRequest set)
    {
        double clearance = SelfCollisionParameters.ReadClearance(set);
        double[] min = set.Reader.GetVector(Min.Under(set.Name), 3, "of x, y and z");
        double[] max = set.Reader.GetVector(Max.Under(set.Name), 3, "of x, y and z");
        Require.Ordered(min, max, set.Name);
        double[] walls = [.. min.Concat(max).Where(double.IsFinite)];
        if (walls.Length == 0 || walls.Any(wall => Math.Abs(wall) > UrdfValues.MaxValue))
        {
            throw set.Error(Min, $"and max need at least one finite bound, and each within {UrdfValues.MaxValue} m");
        }

        return new WorkspaceSet(set.Name, new Bounds(new(min[0], min[1], min[2]), new(max[0], max[1], max[2])))
        {
            Clearance = clearance,
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
            IgnoredLinks = set.Get(IgnoreLinks, []),
        };
    }
}
