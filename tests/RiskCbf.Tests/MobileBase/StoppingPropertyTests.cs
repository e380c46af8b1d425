using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

public class StoppingPropertyTests
{
    private static readonly double Kappa = Math.Sqrt(19);

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_command_is_never_faster_and_holds_for_every_return_at_every_pose(bool rectangle, bool omnidirectional)
    {
        var random = new Random(7);
        double Any(double size) => size * (2 * random.NextDouble() - 1);
        Velocity2 AnyVelocity(double speed) => new(Any(speed), omnidirectional ? Any(speed) : 0, Any(1.5));
        Footprint footprint = rectangle ? Scene.Rectangle : Scene.Round;
        var options = Scene.Options(footprint, omnidirectional ? Drive.Omnidirectional : Drive.Differential);
        List<StepStatus> statuses = [];
        for (int trial = 0; trial < 60; trial++)
        {
            var (velocity, nominal) = (AnyVelocity(0.6), AnyVelocity(1));
            double middle = 1.0 + Any(0.4), phase = Any(3);
            float[] ranges = [.. Enumerable.Range(0, 45).Select(
                i => (float)(middle + 0.3 * Math.Sin(phase + i * 0.28) + Any(0.05)))];
            var scene = new Scene(options, velocity, new(Any(50), Any(50), Any(3))).Sees(Scene.ScanOf(ranges));
            scene.Step(0, 0, 0);
            var stop = EveryPose(scene, footprint);
            var (command, result) = scene.Step(nominal.X, nominal.Y, nominal.Yaw);
            statuses.Add(result.Status);

            Assert.Equal(command, command.Clamp(
                new(Math.Min(nominal.X, 0), Math.Min(nominal.Y, 0), Math.Min(nominal.Yaw, 0)),
                new(Math.Max(nominal.X, 0), Math.Max(nominal.Y, 0), Math.Max(nominal.Yaw, 0))));
            Assert.Equal(stop.Min(poses => poses.Min(pose => pose.D - pose.M)), result.MinH, 1e-6);
            var sent = EveryPose(scene, footprint);
            double clearance = sent.Min(poses => poses.Min(pose => pose.D - pose.M));
            Assert.Equal(Math.Max(-clearance, 0), result.Violation, 1e-6);
            Assert.Equal(clearance < 0, result.Status == StepStatus.Relaxed);
            foreach (var (stopping, going) in stop.Zip(sent))
            {
                double floor = 0.9 * Math.Min(stopping.Min(pose => pose.D - pose.M), 0);
                double cap = stopping.Min(pose => pose.D);
                Assert.InRange(going.Min(pose => pose.D - Math.Min(floor + pose.M, cap)), -1e-6, double.MaxValue);
            }
        }

        Assert.Equal([StepStatus.Unchanged, StepStatus.Corrected, StepStatus.Relaxed], statuses.Distinct().Order());
    }

    [Fact]
    public void The_path_and_its_covariance_are_those_of_a_plant_with_that_disturbance()
    {
        double[] stddev = [0.002, 0.001, 0.01];
        var scene = new Scene(Scene.Options() with { Disturbance = Disturbance.FromStdDev(stddev) }, new(1, 0, 1.5));
        scene.Sees().Step(1, 0, 1.5);
        PathPose predicted = scene.Filter.Paths[0].Poses[^1];

        var random = new Random(1);
        Pose2 Step(Pose2 pose, int step)
        {
            double braked = Math.Max(0.05 * (step - 4.5), 0);
            double Slip(int axis) => Normal.Sample(random, 0, stddev[axis]) / 0.05;
            return pose.After(new(1 - braked + Slip(0), Slip(1), Math.Max(1.5 - 3 * braked, 0) + Slip(2)), 0.05);
        }

        Pose2[] ends = [.. Enumerable.Range(0, 4000).Select(_ => Enumerable.Range(0, 25).Aggregate(new Pose2(), Step))];
        Assert.Equal(ends.Average(end => end.X), predicted.X, 0.002);
        Assert.Equal(ends.Average(end => end.Y), predicted.Y, 0.002);
        foreach (double[] q in new double[][] { [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 0.3], [0, 1, 0.3] })
        {
            double sampled = MathNet.Numerics.Statistics.Statistics.Variance(
                ends.Select(e => q[0] * e.X + q[1] * e.Y + q[2] * e.Yaw));
            Assert.InRange(predicted.Covariance.VarianceAlong(q) / sampled, 0.92, 1.08);
        }
    }

    [Fact]
    public void Odometry_scans_and_steps_allocate_nothing()
    {
        SafeSet[] sets = [new SensorSet("front", 0.01), new SensorSet("rear", 0.01),
            new KeepOut("pond", [1, 0, 0, 0, 1, 0, 0, 0, 0], 1, [3, 0, 0])];
        var scene = new Scene(Scene.Options(Scene.Rectangle) with { SafeSets = sets });
        float[] ranges = [.. Enumerable.Range(0, 1080).Select(i => 0.9f + 0.2f * MathF.Sin(i / 40f))];
        long before = 0;
        for (int step = 0; step < 6; step++)
        {
            before = step == 2 ? GC.GetAllocatedBytesForCurrentThread() : before;
            scene.Memory.Observe(0, default, new(0.3, 0, 0));
            scene.Sees(Scene.ScanOf(ranges)).Sees(Scene.ScanOf(ranges), laser: 1);
            scene.Memory.Sent.Add(-0.1, scene.Step(1, 0, 0.5).Command);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(StepStatus.Corrected, scene.Step(1, 0, 0.5).Result.Status);
    }

    /// <summary>Each return's distance and margin at each pose of the last step, with none passed over.</summary>
    private static List<(double D, double M)[]> EveryPose(Scene scene, Footprint footprint)
    {
        const double Step = 1e-7;
        Returns returns = scene.Memory.Sensors[0].Returns;
        PathPose[] poses = [.. scene.Filter.Paths.ToArray().SelectMany(path => path.Poses.ToArray())];
        return [.. Enumerable.Range(0, returns.Count).Select(i => poses.Select(pose =>
        {
            double Distance(double dx, double dy, double turn)
            {
                Pose2 point = new Pose2(returns.X[i], returns.Y[i], 0).SeenFrom(
                    new(pose.X + dx, pose.Y + dy, pose.Yaw + turn));
                double x = Math.Abs(point.X) - 0.3, y = Math.Abs(point.Y) - 0.2;
                return footprint == Scene.Round
                    ? double.Hypot(point.X, point.Y) - 0.2
                    : double.Hypot(Math.Max(x, 0), Math.Max(y, 0)) + Math.Min(Math.Max(x, y), 0);
            }

            double d = Distance(0, 0, 0);
            double[] q = [(Distance(Step, 0, 0) - d) / Step, (Distance(0, Step, 0) - d) / Step,
                (Distance(0, 0, Step) - d) / Step];
            return (d, Kappa * Math.Sqrt(0.01 * 0.01 + pose.Covariance.VarianceAlong(q)));
        }).ToArray())];
    }
}
