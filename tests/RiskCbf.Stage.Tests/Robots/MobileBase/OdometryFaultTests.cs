using RiskCbf.MobileBase;
using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

public class OdometryFaultTests
{
    [Fact]
    public void Clean_odometry_drives_until_the_wall_with_nothing_to_say()
    {
        RecordedBase robot = TowardsWall().RunUntil(2.6);
        robot.AssertDroveFreely();
        robot.AssertStoppedInTime();
        Assert.Null(robot.Steps[20].Result.Cause);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(0.4)]
    public void A_twist_that_is_too_slow_or_backwards_gives_way_to_the_poses(double factor)
    {
        RecordedBase robot = TowardsWall();
        robot.SpoilOdometry = odometry => odometry.Twist.Twist.Linear.X *= factor;
        robot.RunUntil(2.6).AssertStoppedInTime();
        robot.AssertDroveFreely(from: 0.2);
        Assert.Equal(OdometryReason.TwistDisagrees, robot.Steps[20].Result.Cause);
    }

    [Theory]
    [InlineData(Math.PI)]
    [InlineData(1.2)]
    public void A_twist_in_odometrys_frame_gives_way_to_the_poses(double heading)
    {
        var (sin, cos) = Math.SinCos(heading);
        var robot = new RecordedBase { Pose = new(0, 0, heading), World = _ => [new(3.4 * cos, 3.4 * sin, 1)] };
        robot.SpoilOdometry =
            odometry => (odometry.Twist.Twist.Linear.X, odometry.Twist.Twist.Linear.Y) = (0.8 * cos, 0.8 * sin);
        robot.RunUntil(2.6).AssertStoppedInTime();
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1.9)]
    public void A_pose_that_freezes_under_a_moving_twist_stops_the_base(double from)
    {
        RecordedBase robot = TowardsWall();
        robot.SpoilOdometry = odometry => odometry.Pose.Pose.Position.X = 0.8 * Math.Min(robot.Time, from);
        robot.RunUntil(2.6).AssertStoppedInTime();
        Assert.Equal(OdometryReason.Frozen, robot.Last.Result.Cause);
    }

    [Fact]
    public void A_driver_that_publishes_each_pose_three_times_is_no_fault()
    {
        RecordedBase robot = TowardsWall();
        robot.SpoilOdometry = odometry => odometry.Pose.Pose.Position.X = 0.12 * Math.Floor(robot.Time / 0.15 + 1e-6);
        robot.RunUntil(2.6).AssertDroveFreely();
        robot.AssertStoppedInTime();
    }

    [Fact]
    public void Odometry_that_froze_at_rest_is_taken_to_follow_the_commands()
    {
        RecordedBase robot = TowardsWall();
        robot.SpoilOdometry = odometry => (odometry.Pose.Pose.Position.X, odometry.Twist.Twist.Linear.X) = (0, 0);
        robot.RunUntil(1.05);

        // The scan is 0.1 s old at most. What is left of the gap is less than after a stop from the commanded speed.
        Assert.InRange(robot.Last.Result.MinH, robot.Last.RoomLeft - 0.15, robot.Last.RoomLeft);
    }

    [Theory]
    [InlineData(2, -0.15)]
    [InlineData(3, -0.4)]
    [InlineData(7, 0.3)]
    public void A_second_source_on_the_topic_stops_the_base(int every, double offset)
    {
        RecordedBase robot = TowardsWall();
        robot.SpoilOdometry = odometry => odometry.Pose.Pose.Position.X += robot.Steps.Count % every == 1 ? offset : 0;
        robot.RunUntil(2.6).AssertStoppedInTime();
        Assert.Equal(OdometryReason.KeepsJumping, robot.Last.Result.Cause);
    }

    [Fact]
    public void After_one_jump_the_base_drives_on_and_still_knows_what_is_behind_it()
    {
        var robot = new RecordedBase { World = _ => [new(-0.35, 0, 0.05)], Course = _ => default };
        robot.RunUntil(0.3);
        robot.SendScans = () => robot.Send(robot.Scan(from: -90, beams: 181));
        robot.SpoilOdometry = odometry => odometry.Pose.Pose.Position.Y += 7;
        robot.Nominal = time => new(time < 1 ? -0.3 : 0.3, 0, 0);
        Assert.InRange(robot.RunUntil(1).Last.Command.X, -0.1, 0);
        Assert.Equal(0.3, robot.RunUntil(1.1).Last.Command.X);
    }

    [Theory]
    [InlineData(0, Math.PI)]
    [InlineData(0.3, 0)]
    [InlineData(-0.2, 1)]
    public void Odometry_of_another_frame_stops_the_base_until_the_base_frame_is_named(double x, double yaw)
    {
        RecordedBase Run(params string[] rules)
        {
            RecordedBase robot = TowardsWall(rules);
            robot.Link("base_link", "tracker", x, yaw);
            robot.SpoilOdometry = odometry =>
            {
                odometry.ChildFrameId = "tracker";
                odometry.Pose.Pose.Position.X += x;
                (odometry.Pose.Pose.Orientation.Z, odometry.Pose.Pose.Orientation.W) = Math.SinCos(yaw / 2);
                (odometry.Twist.Twist.Linear.X, odometry.Twist.Twist.Linear.Y) =
                    (0.8 * Math.Cos(yaw), -0.8 * Math.Sin(yaw));
            };
            return robot.RunUntil(2.6);
        }

        RecordedBase unnamed = Run();
        Assert.All(unnamed.Steps, step => Assert.Equal(default, step.Command));
        Assert.Matches("'tracker'.*'base_link'.*model.base_frame", unnamed.Last.Result.Reason);

        double[] expected = [.. TowardsWall().RunUntil(2.6).Steps.Select(step => Math.Round(step.Command.X, 2))];
        Assert.Equal(expected, Run("model.base_frame:=base_link").Steps.Select(step => Math.Round(step.Command.X, 2)));
    }

    [Fact]
    public void A_base_frame_that_no_transform_reaches_is_named() => Assert.Matches(
        "'base_link'.*model.base_frame, 'chassis'", TowardsWall(
            "model.base_frame:=chassis").RunUntil(0.3).Last.Result.Reason);

    [Fact]
    public void A_base_that_keeps_going_against_its_commands_is_stopped()
    {
        var robot = new RecordedBase { Course = _ => new(-0.3, 0, 0), Nominal = _ => new(0.3, 0, 0) };
        Assert.Equal(StepStatus.Unchanged, robot.RunUntil(1).Last.Result.Status);
        Assert.Equal(OdometryReason.AgainstCommands, robot.RunUntil(1.5).Last.Result.Cause);
    }

    [Fact]
    public void A_differential_base_whose_poses_move_sideways_is_stopped()
    {
        var robot = new RecordedBase { Course = _ => new(0, 0.5, 0), Nominal = _ => new(0.5, 0, 0) };
        Assert.Equal(OdometryReason.MovesSideways, robot.RunUntil(0.5).Last.Result.Cause);
    }

    [Fact]
    public void Noisy_poses_and_a_twist_that_lags_are_no_fault()
    {
        var random = new Random(3);
        var robot = new RecordedBase { Course = time => new(0.5 + 0.5 * Math.Sin(2 * time), 0, Math.Cos(3 * time)) };
        robot.SpoilOdometry = odometry =>
        {
            odometry.Pose.Pose.Position.X += 0.02 * (random.NextDouble() - 0.5);
            odometry.Pose.Pose.Position.Y += 0.02 * (random.NextDouble() - 0.5);
            (odometry.Twist.Twist.Linear.X, _, odometry.Twist.Twist.Angular.Z) = robot.Course(robot.Time - 0.1);
        };
        robot.RunUntil(6).AssertDroveFreely();
        Assert.All(robot.Steps.Skip(6), step => Assert.Null(step.Result.Cause));
    }

    [Theory]
    [InlineData("base_link", "base_link")]
    [InlineData("", "laser")]
    [InlineData("laser", "")]
    public void A_transform_that_tf2_ignores_is_ignored(string parent, string child)
    {
        RecordedBase robot = TowardsWall();
        robot.Link(parent, child, -1);
        robot.RunUntil(2.6).AssertDroveFreely();
        robot.AssertStoppedInTime();
    }

    private static RecordedBase TowardsWall(params string[] rules) =>
        new(rules) { World = _ => RecordedBase.RoomEndingAt(2.4) };
}
