using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>Other people's recordings, which the project does not hold. These tests are skipped without them.</summary>
public sealed class RealRobotTests
{
    private static readonly string Base = Repository.PathOf("tests/released/mobile_base.yaml");

    [Fact]
    public void The_real_pendulum_gives_the_plain_sample_moments_of_its_errors()
    {
        string measured = Recorded("pendulum-dfki/energy_shaping/data_measured.csv");
        string desired = Recorded("pendulum-dfki/energy_shaping/data_desired.csv");
        using var folder = new TemporaryFolder();
        var result = Calibrated.Run(folder.Write("pendulum.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.005
                alpha: 0.8
                risk: {epsilon: 0.1}
                model:
                  type: expression
                  states: [position, velocity]
                  inputs: [torque]
                  derivative:
                    - velocity
                    - (torque - 0.1022 * 9.81 * sin(position) - 0.04707 * velocity - 0.1839 * atan(100 * velocity)
                        + 0.07586) / 0.06259
                safe_sets: [speed]
                speed: {type: box, min: [-.inf, -10.0], max: [.inf, 10.0]}
            """), measured, "--commands", desired);

        double[][] states = Rows(measured), commands = Rows(desired);
        result.AssertPlainMomentsOf(Enumerable.Range(0, states.Length - 1).Select(k =>
        {
            double q = states[k][1], v = states[k][2];
            double net = commands[k][3] - 0.1022 * 9.81 * Math.Sin(q) - 0.04707 * v - 0.1839 * Math.Atan(100 * v)
                + 0.07586;
            return new[] { states[k + 1][1] - q - 0.005 * v, states[k + 1][2] - v - 0.005 * net / 0.06259 };
        }));

        static double[][] Rows(string path) =>
            [.. File.ReadLines(path).Skip(1).Select(line => line.Split(',').Select(double.Parse).ToArray())];
    }

    [Fact]
    public void A_neato_that_cannot_go_as_fast_as_it_is_told_gets_a_warning_of_that_bias() => Assert.Matches(
        @"Bias: the model is off in forward by \S+ a step \(-0\.(29|30|31) m/s\).* vx was 0\.5 throughout",
        CalibrateBase("neato-a/obstacle-avoider").Prose);

    [Fact]
    public void A_neato_that_drives_a_square_shows_its_delay_and_its_correlated_errors()
    {
        string prose = CalibrateBase("neato-a/drive_square").Prose;
        Assert.Matches(@"follows its commands about 0\.[3-6]5? s late", prose);
        Assert.Contains("Autocorrelation", prose);
    }

    [Fact]
    public void A_simulators_bag_pairs_commands_on_the_wall_clock_with_odometry_on_its_own()
    {
        Calibrated result = CalibrateBase("tb3-gazebo-a/bag_list");
        Assert.Contains("timed by /clock", result.Messages);

        // The commands are 0.2 m/s, or 0.01 m in a step, so one that is paired with the wrong time is far off.
        Assert.InRange(double.Hypot(result.Mean[0], Math.Sqrt(result.Covariance[0])), 0, 0.002);
    }

    [Theory]
    [InlineData("neato-a/obstacle-avoider")]
    [InlineData("neato-a/drive_square")]
    [InlineData("tb3-gazebo-a/bag_list")]
    public void A_bases_bag_replays_with_its_laser_placed_by_tf_static(string bag)
    {
        var (code, output, messages) =
            Outcome.Of("replay", Base, Recorded(bag), "-r", "state:=/odom", "-r", "nominal_command:=/cmd_vel");
        Assert.True(code == 0, messages);
        string[] statuses = [.. output.TrimEnd().Split('\n').Skip(1).Select(row => row.Split(',')[3])];
        Assert.InRange(statuses.Count(status => status != "fallback"), statuses.Length / 2, statuses.Length);
    }

    private static Calibrated CalibrateBase(string bag) => Calibrated.Run(
        Base, Recorded(bag), "-r", "state:=/odom", "-r", "command:=/cmd_vel", "-p", "model.delay:=0.0");

    private static string Recorded(string path) => Path.Combine(ForeignData.Root, path);
}
