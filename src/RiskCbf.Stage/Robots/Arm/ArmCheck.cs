using RiskCbf.Arm;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Conditions;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>What an arm's geometry means for the filter, from its own barriers at random positions.</summary>
internal static class ArmCheck
{
    private const int Samples = 200;

    // Few, since envelopes that are deep in each other are slow to measure.
    private const int SamplesWithoutPassiveJoints = 20;

    public static IEnumerable<Finding> Run(ArmRobot robot)
    {
        if (robot.Arm.Geometry is not { } arm)
        {
            return [];
        }

        return [.. Describe(robot, arm), .. Sample(robot)];
    }

    private static IEnumerable<Finding> Describe(ArmRobot robot, ArmGeometry arm)
    {
        int pieces = arm.Links.Sum(link => link.Shape.PieceCount);
        int pairs = robot.PathFilter!.Collisions!.All.DistinctBy(barrier => barrier.Name).Count();
        yield return Note(
            "arm_geometry",
            $"The URDF gives {arm.Links.Count} links with collision geometry, in {pieces} "
            + $"convex pieces. {pairs} pairs of bodies are checked. Poses are in the frame '{arm.Tree.RootLink}'.");

        string[] passive = [.. arm.Tree.Variables.Skip(arm.Tree.CommandedCount).Select(joint => joint.Name)];
        if (passive.Length > 0)
        {
            yield return Note(
                "passive_joints",
                $"Not in model.joints: {string.Join(", ", passive)}. Each takes its position from JointState, and "
                + "without that its whole range is covered.");
        }

        string[] bare = [.. arm.Tree.Frames.Skip(1)
            .Where((_, index) => !arm.Links.Any(link => link.Frame == index + 1))
            .Select(frame => frame.Joint.Child)];
        if (bare.Length > 0)
        {
            yield return Note(
                "links_without_geometry",
                $"These move, but have no <collision> to protect: {string.Join(", ", bare)}.");
        }

        if (!robot.Arm.Braking.IsLimited)
        {
            yield return Note("stops_at_once", "Without model.max_acceleration, the arm is taken to stop in one step.");
        }
    }

    private static IEnumerable<Finding> Sample(ArmRobot robot)
    {
        ArmFilter filter = ((ArmRobot)robot.With(robot.Options)).PathFilter!;
        var random = new Random(1);
        HashSet<CollisionBarrier> everClear = [];
        List<double[]> freePositions = [];
        for (int sample = 0; sample < Samples; sample++)
        {
            double[] position = [.. robot.Arm.Limits.Select(limits => limits.Draw(random))];
            filter.Measure(position, DrawPassive(robot.Arm.Geometry!.Tree, random));
            bool isFree = true;
            foreach (CollisionBarrier barrier in filter.Collisions!.InUse)
            {
                filter.Collisions.RenewTime();
                barrier.MeasureAtStart(filter.Path, cutoff: 0);
                if (barrier.Value < 0)
                {
                    isFree = false;
                }
                else
                {
                    everClear.Add(barrier);
                }
            }

            if (isFree)
            {
                freePositions.Add(position);
            }
        }

        CollisionBarrier[] touching = [.. filter.Collisions!.InUse.ToArray().Except(everClear)];
        foreach (CollisionBarrier barrier in touching)
        {
            yield return AlwaysTouching(barrier);
        }

        if (touching.Length == 0)
        {
            yield return new Finding(
                "free_positions",
                freePositions.Count == 0 ? FindingLevel.Warning : FindingLevel.Note,
                Basis.Sampled,
                $"{freePositions.Count} of {Samples} random positions keep every clearance.");
        }

        IEnumerable<double[]> retried = freePositions.Take(SamplesWithoutPassiveJoints);
        if (freePositions.Count > 0 && retried.All(position => filter.Measure(position) < 0))
        {
            yield return new Finding(
                "needs_passive_states",
                FindingLevel.Note,
                Basis.Sampled,
                "The joints that are not in model.joints must be in JointState. Over their whole range, as in simulate "
                + $"and stream, they leave no free position: see {filter.Least().Name}.");
        }

        double margin = filter.Collisions.All.Select(barrier => barrier.LargestMargin).DefaultIfEmpty().Max();
        double settling = filter.Collisions.All.Select(SettlingValue).DefaultIfEmpty().Max();
        yield return Note(
            "arm_margin",
            $"The margin of a link for one step is at most {1000 * margin:G3} mm. Pressed against something, it "
            + $"settles at most {1000 * settling:G3} mm outside the clearance, plus up to 3 mm for its shape.");
    }

    private static double[] DrawPassive(KinematicTree tree, Random random) =>
    [
        .. from variable in Enumerable.Range(tree.CommandedCount, tree.Variables.Count - tree.CommandedCount)
           let range = tree.RangeOf(variable)
           select double.Lerp(range.Lower, range.Upper, random.NextDouble()),
    ];

    private static double SettlingValue(CollisionBarrier barrier) =>
        barrier.LargestMargin == 0 ? 0 : barrier.LargestMargin / (1 - barrier.Alpha);

    private static Finding AlwaysTouching(CollisionBarrier barrier)
    {
        var (set, _, a, b) = barrier.Bodies;
        string remedy = set is SelfCollisionSet
            ? $"add '{a.Name} {b.Name}' to {set.Name}.ignore_pairs"
            : $"add '{b.Name}' to {set.Name}.ignore_links";
        return new Finding(
            "always_touching",
            FindingLevel.Warning,
            Basis.Sampled,
            $"'{a.Name}' and '{b.Name}' are within their clearance in all of {Samples} random positions, which holds "
            + $"the arm back. If that is by design, {remedy}.");
    }

    private static Finding Note(string kind, string message) => new(kind, FindingLevel.Note, Basis.Exact, message);
}
