using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Tests.Arm.Kinematics;

/// <summary>Random trees with two branches, of revolute, prismatic, fixed and mimic joints.</summary>
public class KinematicChainTests
{
    private static readonly string[] Commanded = ["j0", "j1", "j3", "j5"];

    private static Vector3D Draw(Random random, double size) =>
        size * new Vector3D(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);

    private static KinematicTree DrawTree(Random random)
    {
        int[] parents = [-1, 0, 1, 2, 0, 4];
        Joint[] joints = [.. parents.Select((parent, i) =>
        {
            JointKind moving = random.Next(3) == 0 ? JointKind.Prismatic : JointKind.Revolute;
            return new Joint($"j{i}", i == 2 ? JointKind.Fixed : moving, $"l{parent}", $"l{i}")
            {
                Origin = Pose3D.FromRollPitchYaw(Draw(random, 0.3), Draw(random, 3)),
                Axis = Draw(random, 1).Normalized,
                Lower = -1,
                Upper = 1,
                Mimic = i == 4 ? new Mimic("j1", -1.5, 0.2) : null,
            };
        })];
        return new KinematicTree("l-1", joints, Commanded);
    }

    private static JointConfiguration At(KinematicTree tree, IEnumerable<double> positions)
    {
        var configuration = new JointConfiguration(Commanded.Length, tree);
        positions.ToArray().CopyTo(configuration.Edit());
        return configuration;
    }

    [Fact]
    public void A_point_moves_as_the_gradient_says_and_within_the_bounds_on_travel_and_sagitta()
    {
        var random = new Random(1);
        double tightestSagitta = 0;
        for (int round = 0; round < 300; round++)
        {
            KinematicTree tree = DrawTree(random);
            int a = round % 2 == 0 ? KinematicTree.Root : tree.Locate("l3").Frame;
            int b = tree.Locate(round % 4 == 0 ? "l0" : "l5").Frame;
            var shape = new ConvexHull([Draw(random, 0.2)], 0);
            var chain = new KinematicChain(tree, a, b, shape);
            var segment = new JointSegment(Commanded.Length, tree);
            segment.Join(
                At(tree, Commanded.Select(_ => 2 * random.NextDouble() - 1)),
                At(tree, Commanded.Select(_ => 2 * random.NextDouble() - 1)));
            Vector3D Seen(JointConfiguration at) => at.Poses[b].SeenFrom(at.Poses[a]).Apply(shape[0]);

            Vector3D[] path = [.. Enumerable.Range(0, JointSegment.Divisions + 1).Select(i => Seen(segment[i]))];
            double length = path.Zip(path.Skip(1), (from, to) => (to - from).Length).Sum();
            double bend = path.Index().Max(
                at => (at.Item - path[0] - (double)at.Index / JointSegment.Divisions * (path[^1] - path[0])).Length);
            Assert.InRange(length, 0, chain.Travel(segment.From, segment.To) + 1e-9);
            Assert.InRange(bend, 0, chain.Sagitta(segment) + 1e-9);
            tightestSagitta = Math.Max(tightestSagitta, bend / (chain.Sagitta(segment) + 1e-9));

            Vector3D direction = Draw(random, 1).Normalized;
            var gradient = new double[Commanded.Length];
            ReadOnlySpan<Pose3D> poses = segment.From.Poses;
            chain.Gradient(poses, poses[b].Apply(shape[0]), poses[a].Rotate(direction), gradient);
            for (int joint = 0; joint < gradient.Length; joint++)
            {
                double[] nudged = segment.From.Commanded.ToArray();
                nudged[joint] += 1e-7;
                Assert.Equal((Seen(At(tree, nudged)) - path[0]).Dot(direction) / 1e-7, gradient[joint], 1e-5);
            }
        }

        Assert.InRange(tightestSagitta, 0.95, 1);
    }

    [Fact]
    public void Roll_pitch_and_yaw_turn_about_the_fixed_axes_in_that_order()
    {
        Pose3D pose = Pose3D.FromRollPitchYaw(new Vector3D(1, 2, 3), new Vector3D(Math.PI / 2, 0, Math.PI / 2));
        Assert.Equal(0, (pose.Apply(Vector3D.UnitZ) - new Vector3D(2, 2, 3)).Length, 1e-12);
    }
}
