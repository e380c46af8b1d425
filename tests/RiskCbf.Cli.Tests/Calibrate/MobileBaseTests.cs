using MathNet.Numerics.Distributions;
using RiskCbf.Cli.Plots;
using RiskCbf.MobileBase;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Inputs;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>A base whose commands act 0.3 s late, and which drifts and slips in its own frame.</summary>
public sealed class MobileBaseTests : IDisposable
{
    private static readonly string Config = Repository.PathOf("tests/released/mobile_base.yaml");
    private static readonly string[] Topics = ["-r", "state:=/odom", "-r", "command:=/cmd_vel"];

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Errors_are_in_the_bodys_frame_however_it_turns(int stepsBetweenStates)
    {
        var result = Calibrated.Run([Config, Record(stepsBetweenStates), .. Topics, "-p", "model.delay:=0.3"]);
        result.AssertCovarianceNear([16e-6, 0, 0, 0, 1e-6, 0, 0, 0, 4e-6], 0.1);
        Assert.Equal([-0.005, 0.001, 0], result.Mean, (a, b) => Math.Abs(a - b) < 2e-4);
        Assert.Matches(@"forward by -0\.00\d+ a step \(-0\.10 m/s\)", result.Prose);
        Assert.DoesNotContain("Command delay", result.Messages);
    }

    [Fact]
    public void A_wrong_delay_gets_the_right_one() =>
        Assert.Contains("Set model.delay to 0.3 and", Calibrated.Run([Config, Record(1), .. Topics]).Prose);

    [Fact]
    public void A_path_among_lasers_alone_is_not_drawn_as_unsafe() => Assert.DoesNotContain(
        "unsafe", PhasePortrait.Create("A path", BaseExperiment.Load(Config).Options, [0, 0, 0]).ToSvg());

    private string Record(int stepsBetweenStates)
    {
        using var bag = new BagWriter(_folder.PathOf("bag"));
        var random = new Random(1);
        var late = new Queue<Velocity2>(new Velocity2[6]);
        var (pose, command) = (default(Pose2), default(Velocity2));
        for (int step = 0; step < 6000; step++)
        {
            long time = (100 + step) * 50_000_000L;
            var odometry = new Odometry { Header = { Stamp = { Nanoseconds = time } } };
            Pose placed = odometry.Pose.Pose;
            (placed.Position.X, placed.Position.Y) = (pose.X, pose.Y);
            (placed.Orientation.Z, placed.Orientation.W) = Math.SinCos(pose.Yaw / 2);
            if (step % stepsBetweenStates == 0)
            {
                bag.Write("/odom", time, odometry);
            }

            command = step % 10 == 0 ? new(random.NextDouble(), 0, 3 * random.NextDouble() - 1) : command;
            bag.Write("/cmd_vel", time + 1, new Twist { Linear = { X = command.X }, Angular = { Z = command.Yaw } });
            late.Enqueue(command);
            var (x, _, yaw) = late.Dequeue();
            pose = pose.After(new(x + Slip(-0.005, 0.004), Slip(0.001, 0.001), yaw + Slip(0, 0.002)), 0.05);
        }

        bag.Complete();
        return _folder.PathOf("bag");

        double Slip(double mean, double stddev) => Normal.Sample(random, mean, stddev) / 0.05;
    }
}
