using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Tests.Arm.Collision;

/// <summary>A cloud of small balls on two joints, swung through another. Their distance has a formula.</summary>
public class DipSearchTests
{
    private const double Radius = 0.002;
    private const double Kept = 0.01;
    private const int SamplesPerDivision = 4;

    private static readonly KinematicTree Tree = new(
        "base",
        [
            new Joint("pan", JointKind.Revolute, "base", "arm") { Axis = Vector3D.UnitZ },
            new Joint("roll", JointKind.Revolute, "arm", "hand") { Origin = Pose3D.Translation(0.5 * Vector3D.UnitX) },
        ],
        ["pan", "roll"]);

    private static Vector3D[] DrawCloud(Random random, Vector3D center) => [.. Enumerable.Range(0, 12).Select(
        _ => center + 0.2 * new Vector3D(random.NextDouble() - 0.5, random.NextDouble(), random.NextDouble() - 0.5))];

    private static Body BodyOf(int frame, Vector3D[] cloud) =>
        new("cloud", frame, HullTree.Of(cloud.Select(point => new ConvexHull([point], Radius))));

    private static JointConfiguration At(double pan, double roll)
    {
        var configuration = new JointConfiguration(2, Tree);
        new[] { pan, roll }.CopyTo(configuration.Edit());
        return configuration;
    }

    [Fact]
    public void The_distance_is_kept_up_to_the_first_dip_and_is_used_up_right_after_it()
    {
        var random = new Random(1);
        var search = new DistanceSearch();
        const int Rounds = 60;
        int dips = 0;
        for (int round = 0; round < Rounds; round++)
        {
            Vector3D[] still = DrawCloud(random, 0.5 * Vector3D.UnitX);
            Vector3D[] moving = DrawCloud(random, default);
            var set = new SelfCollisionSet("set") { Clearance = Kept };
            var pair = new BodyPair(set, "pair", BodyOf(KinematicTree.Root, still), BodyOf(frame: 2, moving));
            var chain = new KinematicChain(Tree, pair.A.Frame, pair.B.Frame, pair.B.Shape.Hull);
            var segment = new JointSegment(2, Tree);
            double roll = 2 * random.NextDouble() - 1;
            segment.Join(At(-1, 0), At(1, roll));

            int dip = new PairDistance(pair, chain, search, id: round).FindFirstDip(segment, Kept);

            double[] truth = [.. Enumerable.Range(0, SamplesPerDivision * JointSegment.Divisions + 1).Select(TruthAt)];
            Assert.InRange(truth[..(SamplesPerDivision * dip + 1)].Min(), Kept - 1e-6, 1);
            if (dip != DipSearch.NoDip)
            {
                Assert.InRange(truth.Skip(SamplesPerDivision * dip).Take(SamplesPerDivision + 1).Min(), 0, Kept + 3e-4);
                dips++;
            }

            double TruthAt(int sample)
            {
                double share = (double)sample / (SamplesPerDivision * JointSegment.Divisions);
                Pose3D pose = pair.PoseOfB(At(2 * share - 1, share * roll));
                return moving.Select(b => pose.Apply(b)).Min(b => still.Min(a => (b - a).Length)) - 2 * Radius;
            }
        }

        Assert.InRange(dips, 5, Rounds - 5);
    }
}
