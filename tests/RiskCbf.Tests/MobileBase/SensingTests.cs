using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

public class SensingTests
{
    [Fact]
    public void Zero_and_NaN_are_unknown_too_far_is_free_and_minus_infinity_is_at_the_sensor()
    {
        Scan scan = Scene.ScanOf([0, float.NaN, float.PositiveInfinity, float.NegativeInfinity, 1, 99]);
        BeamReading[] expected =
            [
                BeamReading.Unknown, BeamReading.Unknown, BeamReading.Free,
                BeamReading.Obstacle, BeamReading.Obstacle, BeamReading.Free,
            ];
        for (int beam = 0; beam < expected.Length; beam++)
        {
            Assert.Equal(expected[beam], scan.Read(beam, out _));
        }

        Returns returns =
            new Scene(Scene.Options()).Sees(scan with { Mount = At(0.25, 0, 0) }).Memory.Sensors[0].Returns;
        Assert.Equal((2, 0.25, 0.0), (returns.Count, returns.X[0], returns.Y[0]));
    }

    [Theory]
    [InlineData]
    [InlineData(float.NaN, float.NaN)]
    [InlineData(0f, 0f)]
    public void A_scan_without_a_valid_range_is_blind_and_not_free_space(params float[] ranges)
    {
        Assert.Contains("blind", Scene.ScanOf(ranges).Problem);
        var (command, result) = new Scene(Scene.Options()).Sees(Scene.ScanOf(ranges)).Step(1, 0, 0);
        Assert.Equal((default, StepStatus.Fallback), (command, result.Status));
    }

    [Fact]
    public void A_scan_that_makes_no_sense_says_why()
    {
        Assert.Contains("angle_increment", (Scene.ScanOf([1, 1]) with { AngleIncrement = 0 }).Problem);
        Assert.Contains("angle_min", (Scene.ScanOf([1, 1]) with { AngleMin = double.NaN }).Problem);
        Assert.Contains("range_max", (Scene.ScanOf([1, 1]) with { RangeMax = 0 }).Problem);
        Assert.Contains("8192", Scene.ScanOf(new float[Scan.MaxBeams + 1]).Problem);
    }

    [Fact]
    public void The_most_beams_are_all_taken()
    {
        var scene = new Scene(Scene.Options()).Sees(Scene.ScanOf([.. Enumerable.Repeat(0.4f, Scan.MaxBeams)]));
        Assert.Equal(Scan.MaxBeams, scene.Memory.Sensors[0].Returns.Count);
        Assert.InRange(scene.Step(1, 0, 0.5).Command.X, 0.01, 0.3);
    }

    [Theory]
    [InlineData(0, Math.PI, 0, 90, 0, -1)]
    [InlineData(-0.1, 0, Math.PI, 0, -1.1, 0)]
    [InlineData(0, Math.PI, Math.PI / 2, 90, 1, 0)]
    public void A_return_is_placed_by_the_lasers_mount(
        double at, double roll, double yaw, int degrees, double x, double y)
    {
        Scan scan = Scene.ScanOf(Scene.Ranges((degrees, 1)), At(at, roll, yaw));
        Returns returns = new Scene(Scene.Options()).Sees(scan).Memory.Sensors[0].Returns;
        Assert.Equal(x, returns.X[0], 1e-12);
        Assert.Equal(y, returns.Y[0], 1e-12);
    }

    [Fact]
    public void Yaw_turns_the_shorter_way_round_and_a_quaternions_sign_does_not_matter()
    {
        Assert.Equal(0.023, new Pose2(0, 0, -3.13).SeenFrom(new(0, 0, 3.13)).Yaw, 1e-3);
        var track = new OdometryTrack();
        track.Add(0, new(0, 0, 3.13), default);
        track.Add(1, new(0, 0, -3.13), default);
        Assert.Equal(Math.PI, track.PoseAt(0.5).Yaw, 1e-12);

        var (z, w) = Math.SinCos(1.2);
        Assert.Equal(2.4, RigidTransform.FromQuaternion(0, 0, 0, 0, 0, z, w)!.Value.Yaw, 1e-12);
        Assert.Equal(2.4, RigidTransform.FromQuaternion(0, 0, 0, 0, 0, -z, -w)!.Value.Yaw, 1e-12);
    }

    [Fact]
    public void Each_beam_is_placed_by_the_pose_at_its_own_time()
    {
        var scene = new Scene(Scene.Options(), new(1, 0, 0));
        scene.Memory.Observe(0.2, new(0.2, 0, 0), new(1, 0, 0));
        scene.Sees(Scene.ScanOf([2, 2, 2, 2]) with { Timing = new(0.02, 0.17) });
        Assert.Equal(
            [2.02, 0.07, -1.88, 0.17], scene.Memory.Sensors[0].Returns.X[..4].ToArray().Select(x => Math.Round(x, 9)));
    }

    [Fact]
    public void Returns_are_carried_forward_by_odometry()
    {
        var scene = new Scene(Scene.Options() with { Risk = RiskMeasure.Expectation }).Sees((0, 1));
        scene.Memory.Observe(0.5, new(0.3, 0, 0), new(0.6, 0, 0));
        scene.Memory.Observe(1, new(0.3, 0, 0), default);
        Assert.Equal(0.5, scene.Filter.Step(scene.Memory, 1, default, out _).MinH, 1e-9);
    }

    [Fact]
    public void A_jump_of_odometry_stops_the_base_until_the_next_scan()
    {
        var scene = new Scene(Scene.Options()).Sees((0, 0.22));
        scene.Memory.Observe(0.05, new(-5, 0, 0), default);
        Assert.Equal(StepStatus.Fallback, scene.Step(1, 0, 0).Result.Status);
        Assert.Equal(BaseReason.Blocked.Text, scene.Sees((0, 0.22)).Step(1, 0, 0).Result.Reason);
    }

    [Theory]
    [InlineData(0.5, 0, 0.2)]
    [InlineData(0.6, -0.6, 0.5)]
    [InlineData(0, 0.15, -0.05)]
    public void The_distance_to_a_rectangle_is_the_same_however_its_corners_are_listed(
        double x, double y, double distance)
    {
        var closedAndClockwise = Footprint.Polygon(
            [0.3, 0.2, 0.3, -0.2, -0.3, -0.2, -0.3, 0.2, 0.3, 0.2], padding: 0.01);
        Assert.Equal(distance, Scene.Rectangle.Distance(x, y), 1e-12);
        Assert.Equal(distance - 0.01, closedAndClockwise.Distance(x, y), 1e-12);
    }

    [Theory]
    [InlineData("edges that cross", 1, 1, -1, -1, -1, 1, 1, -1)]
    [InlineData("no area", 0, 0, 1, 1, 2, 2)]
    [InlineData("needs 3", 0, 0, 1, 1)]
    public void A_bad_footprint_is_refused(string cause, params int[] corners) => Assert.Contains(
        cause, Assert.Throws<FilterConfigurationException>(() =>
            Footprint.Polygon([.. corners.Select(c => 1.0 * c)])).Message);

    private static RigidTransform At(double x, double roll, double yaw) =>
        RigidTransform.FromAngles(x, 0, 0.3, roll, 0, yaw);
}
