using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

public class BehaviourTests
{
    private const double Inf = double.PositiveInfinity;

    [Fact]
    public void A_near_return_blocks_the_approach_but_neither_reverse_nor_a_round_robots_turn()
    {
        var scene = new Scene(Scene.Options()).Sees((0, 0.22));
        var (command, result) = scene.Step(0.5, 0, 0);
        Assert.Equal((default, StepStatus.Relaxed, BaseReason.Blocked.Text), (command, result.Status, result.Reason));
        Assert.True(result is { H: < 0, Violation: > 0, Barrier: "laser" });
        Assert.Equal(new(-0.5, 0, 0), scene.Step(-0.5, 0, 0).Command);
        Assert.Equal(new(-0.001, 0, 0), scene.Step(-0.001, 0, 0).Command);
        Assert.Equal(new(0, 0, 1.5), scene.Step(0, 0, 1.5).Command);
        Assert.Equal(new(0, 0, -1), scene.Step(0.5, 0, -1).Command);
    }

    [Fact]
    public void A_rectangle_may_not_swing_its_corner_into_a_return_but_may_swing_it_away()
    {
        var scene = new Scene(Scene.Options(Scene.Rectangle)).Sees((42, 0.34));
        Assert.Equal(default, scene.Step(0, 0, 1).Command);
        Assert.Equal(new(0, 0, -0.3), scene.Step(0, 0, -0.3).Command);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.21)]
    [InlineData(0.1)]
    public void A_standing_base_stays_still_however_near_an_obstacle_comes(double range) =>
        Assert.Equal(default, new Scene(Scene.Options()).Sees((0, range)).Step(0, 0, 0).Command);

    [Theory]
    [InlineData(double.NegativeInfinity)]
    [InlineData(0.01)]
    public void A_return_within_the_footprint_cannot_be_driven_through(double range)
    {
        var scene = new Scene(Scene.Options()).Sees((0, range));
        Assert.Equal(default, scene.Step(2, 0, 0).Command);
        Assert.Equal(new(-0.3, 0, 0), scene.Step(-0.3, 0, 0).Command);
    }

    [Fact]
    public void A_base_that_cannot_stop_in_time_still_brakes()
    {
        var (command, result) = new Scene(Scene.Options(), new(1, 0, 0)).Sees((0, 0.5)).Step(1, 0, 0);
        Assert.Equal(
            (default, StepStatus.Relaxed, BaseReason.CannotStopInTime.Text), (command, result.Status, result.Reason));
    }

    [Fact]
    public void A_base_that_is_about_to_graze_a_return_brakes_although_driving_on_comes_no_nearer()
    {
        var (command, result) = new Scene(Scene.Options(), new(1, 0, 0)).Sees((30, 0.5)).Step(1, 0, 0);
        Assert.Equal((default, BaseReason.Blocked.Text), (command, result.Reason));
    }

    [Fact]
    public void A_bias_towards_a_near_return_does_not_keep_the_base_from_backing_off()
    {
        var options = Scene.Options() with { Disturbance = Disturbance.FromStdDev([0.005, 0.005, 0], [0.002, 0, 0]) };
        Assert.Equal(new(-0.3, 0, 0), new Scene(options).Sees((0, 0.22)).Step(-0.3, 0, 0).Command);
    }

    [Fact]
    public void The_speed_towards_a_return_is_that_of_the_closed_form()
    {
        // From rest h is 0.3, and a step may use a tenth of it: v dt + v²/2a = 0.03.
        var scene = new Scene(Scene.Options() with { Risk = RiskMeasure.Expectation }).Sees((0, 0.5));
        var (command, result) = scene.Step(1, 0, 0);
        Assert.Equal(0.2, command.X, 1e-6);
        Assert.Equal((StepStatus.Corrected, 0.0), (result.Status, result.Violation));
        Assert.Equal(0.3, result.H, 1e-9);
    }

    [Fact]
    public void The_margin_holds_range_noise_and_the_disturbance_of_the_delay_and_the_step()
    {
        FilterResult result = new Scene(Scene.Options()).Sees((0, 1)).Step(0, 0, 0).Result;
        double variance = 0.01 * 0.01 + 5 * 0.005 * 0.005;
        Assert.Equal(Math.Sqrt(19 * variance), result.Margin, 1e-12);
        Assert.Equal(0.8 - result.Margin, result.H, 1e-12);
        Assert.InRange(result.ExitProbability, variance / (variance + 0.64), 0.001);
    }

    [Fact]
    public void The_disturbance_is_in_the_bodys_frame()
    {
        var options = Scene.Options() with
        {
            Disturbance = Disturbance.FromStdDev([0.01, 0, 0], mean: [0.02, 0, 0]),
            SafeSets = [new SensorSet("laser", 0)],
        };
        FilterResult Seeing(int degrees) =>
            new Scene(options, pose: new(3, 4, 1)).Sees((degrees, 1)).Step(0, 0, 0).Result;
        Assert.Equal(0.8 - 5 * 0.02 - Math.Sqrt(19 * 5) * 0.01, Seeing(0).H, 1e-9);
        Assert.Equal(0.8, Seeing(90).H, 0.01);
    }

    [Theory]
    [InlineData(-0.015)]
    [InlineData(0.015)]
    public void A_mean_never_gives_room_and_never_keeps_a_base_from_backing_off(double mean)
    {
        FilterOptions plain = Scene.Options();
        FilterOptions biased = plain with
        {
            Disturbance = Disturbance.FromCovariance(plain.Disturbance.Covariance, [mean, 0, 0]),
        };
        Assert.Equal(default, new Scene(biased).Sees((0, 0.21)).Step(0.2, 0, 0).Command);
        Assert.Equal(new(-0.5, 0, 0), new Scene(biased).Sees((0, 0.21)).Step(-0.5, 0, 0).Command);
        Assert.All([0.35, 0.4, 0.6, 0.9], range => Assert.InRange(
            new Scene(biased).Sees((0, range)).Step(1, 0, 0).Command.X,
            0,
            new Scene(plain).Sees((0, range)).Step(1, 0, 0).Command.X + 1e-6));
    }

    [Fact]
    public void Commands_that_are_still_on_their_way_count()
    {
        var scene = new Scene(Scene.Options() with { Risk = RiskMeasure.Expectation }).Sees((0, 2));
        scene.Memory.Sent.Add(-1, default);
        scene.Memory.Sent.Add(-0.15, new(1, 0, 0));
        Assert.Equal(1.8 - 0.15 - 0.5, scene.Step(0, 0, 0).Result.H, 1e-9);
    }

    [Fact]
    public void A_base_is_not_trusted_to_keep_turning_while_it_brakes()
    {
        // Its arc would clear this return. If the turn ends at once, it runs into it.
        var scene = new Scene(Scene.Options(), new(1, 0, 2.5)).Sees((0, 0.85));
        scene.Memory.Sent.Add(-0.2, new(1, 0, 0));
        Assert.Equal(BaseReason.CannotStopInTime.Text, scene.Step(1, 0, 0).Result.Reason);
    }

    [Fact]
    public void A_return_dead_ahead_is_respected_although_the_nearest_is_beside_the_robot()
    {
        float[] ranges = [.. Enumerable.Repeat(3f, 360)];
        ranges[90] = 0.35f;
        Assert.Equal(0.3, new Scene(Scene.Options()).Sees(Scene.ScanOf(ranges)).Step(0.3, 0, 0).Command.X);
        ranges[0] = 0.375f;
        var (command, result) = new Scene(Scene.Options()).Sees(Scene.ScanOf(ranges)).Step(0.3, 0, 0);
        Assert.Equal(StepStatus.Corrected, result.Status);
        Assert.Equal(new Scene(Scene.Options()).Sees((0, 0.375)).Step(0.3, 0, 0).Command.X, command.X, 1e-6);
        Assert.InRange(command.X, 0.05, 0.2);
    }

    [Fact]
    public void An_omnidirectional_base_keeps_the_part_of_a_command_that_leads_past()
    {
        Velocity2 command =
            new Scene(Scene.Options(drive: Drive.Omnidirectional)).Sees((0, 0.22)).Step(0.5, 0.5, 0).Command;
        Assert.InRange(command.X, 0, 0.1);
        Assert.InRange(command.Y, 0.49, 0.5);
    }

    [Fact]
    public void Every_laser_counts()
    {
        var scene = new Scene(
            Scene.Options() with { SafeSets = [new SensorSet("front", 0.01), new SensorSet("rear", 0.01)] });
        Assert.Equal(StepStatus.Fallback, scene.Sees((0, 5)).Step(-1, 0, 0).Result.Status);
        var (command, result) = scene.Sees(Scene.ScanOf(Scene.Ranges((180, 0.22))), laser: 1).Step(-1, 0, 0);
        Assert.Equal((default, "rear"), (command, result.Barrier));
        Assert.Equal((false, true), (scene.Filter.Binds(scene.Memory, 0, 0), scene.Filter.Binds(scene.Memory, 1, 0)));
    }

    [Fact]
    public void Outside_a_geofence_only_the_way_back_is_open()
    {
        var options = Scene.Options() with { SafeSets = [new Box("yard", [-Inf, -Inf, -Inf], [1, Inf, Inf])] };
        var scene = new Scene(options, pose: new(1.5, 0, 0));
        var (command, result) = scene.Step(1, 0, 0);
        Assert.Equal((default, "yard.max[x]", 1.0), (command, result.Barrier, result.ExitProbability));
        Assert.Equal(new(-1, 0, 0), scene.Step(-1, 0, 0).Command);
    }

    [Fact]
    public void The_uncertainty_of_the_pose_shrinks_a_geofence_and_not_the_distance_to_a_return()
    {
        double H(SafeSet set, double stddev)
        {
            var scene = new Scene(Scene.Options() with { SafeSets = [set], StateStdDev = [stddev, stddev, 0] });
            return (set is SensorSet ? scene.Sees((0, 1)) : scene).Step(0, 0, 0).Result.H;
        }

        Assert.Equal(
            1 - Math.Sqrt(19 * (0.01 + 5 * 0.005 * 0.005)), H(new HalfSpace("fence", [-1, 0, 0], 1), 0.1), 1e-12);
        Assert.Equal(H(new SensorSet("laser", 0.01), 0), H(new SensorSet("laser", 0.01), 0.1));
    }

    [Fact]
    public void Input_limits_hold_and_absurd_speeds_end_in_a_finite_command()
    {
        var limited = new Scene(Scene.Options() with { InputMin = [0, -1], InputMax = [0.5, 1] }).Sees();
        Assert.Equal(new(0.5, 0, -1), limited.Step(2, 0, -3).Command);
        Assert.Equal(StepStatus.Corrected, limited.Step(2, 0, -3).Result.Status);
        Assert.InRange(new Scene(Scene.Options()).Sees((0, 2)).Step(1e300, 0, 0).Command.X, 0.1, 1);
        Assert.Equal(
            StepStatus.Fallback, new Scene(Scene.Options(), new(1e300, 0, 0)).Sees().Step(1, 0, 0).Result.Status);
        Assert.Equal(
            StepStatus.Unchanged, new Scene(Scene.Options(), new(1e-200, 0, 0)).Sees().Step(1, 0, 0).Result.Status);
    }

    [Fact]
    public void Settings_under_which_a_base_could_not_stop_are_refused()
    {
        static string Refused(FilterOptions options) =>
            Assert.Throws<FilterConfigurationException>(() => new MobileBaseFilter(options)).Setting;
        Assert.Equal("input.min", Refused(Scene.Options() with { InputMin = [0.1, -1] }));
        Assert.Equal(
            "infeasible.policy", Refused(Scene.Options() with { Infeasible = InfeasibilityPolicy.Penalty(1) }));
    }
}
