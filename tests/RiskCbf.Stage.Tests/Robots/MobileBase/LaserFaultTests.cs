using RiskCbf.MobileBase;
using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

public class LaserFaultTests
{
    [Fact]
    public void Two_lasers_on_one_topic_are_both_kept_and_both_needed()
    {
        RecordedBase robot = TowardsWall();
        robot.Link("base_link", "rear", RecordedBase.LaserX, Math.PI);
        double frontDiesAt = double.PositiveInfinity;
        robot.SendScans = () =>
        {
            if (robot.Time < frontDiesAt)
            {
                robot.Send(robot.Scan(-90, 180));
            }

            LaserScan rear = robot.Scan(-90, 180, mountYaw: Math.PI);
            rear.Header.FrameId = "rear";
            rear.Header.Stamp.Nanoseconds -= 5_000_000;
            robot.Send(rear);
        };
        robot.RunUntil(2.6).AssertStoppedInTime();
        robot.AssertDroveFreely();

        frontDiesAt = 0;
        robot.Course = _ => default;
        Assert.Matches("several frames.*'laser'", robot.RunUntil(3.3).Last.Result.Reason);
    }

    [Theory]
    [InlineData("laser.timeout:=0.5")]
    [InlineData("laser.pose:=[0.1, 0, 0]")]
    public void A_second_frame_that_cannot_be_placed_stops_the_base(string rule)
    {
        RecordedBase robot = TowardsWall(rule);
        robot.SendOthers = () =>
        {
            LaserScan other = robot.Scan();
            other.Header.FrameId = "other";
            robot.Send(other);
        };
        Assert.Matches("several frames.*'other'", robot.RunUntil(0.3).Last.Result.Reason);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void A_turn_that_comes_in_parts_is_kept_whole(int parts)
    {
        RecordedBase robot = TowardsWall();
        int beams = 360 / parts;
        robot.SendScans = () => { };
        robot.SendOthers = () => robot.Send(robot.Scan(robot.Steps.Count % parts * beams - beams / 2, beams));
        robot.RunUntil(2.6).AssertStoppedInTime();
        robot.AssertDroveFreely();
    }

    [Fact]
    public void A_second_echo_does_not_clear_the_first()
    {
        RecordedBase robot = TowardsWall();
        robot.Link("base_link", "echo", RecordedBase.LaserX);
        robot.SendScans = () =>
        {
            LaserScan scan = robot.Scan();
            robot.Send(scan);
            scan.Header.FrameId = "echo";
            scan.Ranges.Set([.. scan.Ranges.Select(range => range + 2)]);
            robot.Send(scan);
        };
        robot.RunUntil(2.6).AssertStoppedInTime();
    }

    [Theory]
    [InlineData(20, float.NaN)]
    [InlineData(200, 0f)]
    public void A_laser_that_dies_behind_a_mask_is_blind(int masked, float dead)
    {
        var robot = new RecordedBase { World = time => time < 1 ? [] : [RecordedBase.WallAt(2.4)] };
        robot.SpoilScans(scan =>
        {
            scan.Ranges.Span[masked..].Fill(robot.Time < 0.5 ? float.PositiveInfinity : dead);
            scan.Ranges.Span[..masked].Fill(float.PositiveInfinity);
        });
        robot.RunUntil(2.6).AssertStoppedInTime();
        Assert.Contains("blind", robot.Last.Result.Reason);
    }

    [Fact]
    public void A_laser_in_the_open_with_a_mask_and_many_dropouts_is_not_blind()
    {
        var random = new Random(1);
        var robot = new RecordedBase();
        robot.SpoilScans(scan =>
        {
            scan.Ranges.Set([.. scan.Ranges.Select(range => random.NextDouble() < 0.4 ? float.NaN : range)]);
            scan.Ranges.Span[..120].Fill(float.NaN);
        });
        robot.RunUntil(2).AssertDroveFreely();
    }

    [Fact]
    public void A_room_that_vanishes_holds_the_base_for_as_long_as_it_is_gone()
    {
        RecordedBase robot = TowardsWall();
        robot.Course = _ => default;
        robot.Nominal = _ => new(0.2, 0, 0);
        robot.SpoilScans(
            scan => scan.Ranges.Span[(robot.Time is > 0.5 and < 5 ? 0 : 360)..].Fill(float.PositiveInfinity));
        robot.RunUntil(5.5).AssertDroveFreely(from: 5.2);
        Assert.All(robot.Steps[22..100], step => Assert.Contains("lost the room", step.Result.Reason));
    }

    [Theory]
    [InlineData(0.8, 0.5)]
    [InlineData(0.8, 1.8)]
    [InlineData(0.3, 4)]
    public void Ranges_that_repeat_while_the_base_drives_are_a_frozen_laser(double speed, double from)
    {
        RecordedBase robot = TowardsWall();
        robot.Course = _ => new(speed, 0, 0);
        float[] frozen = [];
        robot.SpoilScans(scan => scan.Ranges.Set(frozen = robot.Time <= from ? [.. scan.Ranges] : frozen));
        robot.RunUntil(2.15 / speed).AssertStoppedInTime();
        Assert.Contains("frozen", robot.Last.Result.Reason);
    }

    [Fact]
    public void A_noisy_laser_that_repeats_itself_is_frozen_even_while_the_base_stands()
    {
        RecordedBase robot = TowardsWall();
        robot.Course = _ => default;
        robot.RangeNoise = 0.005;
        float[] frozen = [];
        robot.SpoilScans(scan => scan.Ranges.Set(frozen = robot.Time <= 0.5 ? [.. scan.Ranges] : frozen));
        Assert.Contains("frozen", robot.RunUntil(1.2).Last.Result.Reason);
    }

    [Fact]
    public void A_laser_without_noise_may_repeat_itself_along_a_corridor()
    {
        var robot = new RecordedBase { World = _ => [RecordedBase.SideWallAt(0.8), RecordedBase.SideWallAt(-0.8)] };
        float[]? first = null;
        robot.SpoilScans(scan => scan.Ranges.Set(first ??= [.. scan.Ranges]));
        robot.RunUntil(2).AssertDroveFreely();
    }

    [Theory]
    [InlineData("unknown", true, false)]
    [InlineData("unknown", false, false)]
    [InlineData("unknown", false, true)]
    [InlineData("unknown", true, true)]
    [InlineData("reversed", true, false)]
    [InlineData("forward", false, false)]
    [InlineData("forward", false, true)]
    public void A_sweep_is_placed_by_when_its_beams_were_measured(string sweep, bool reversed, bool stampedLate)
    {
        // The beams that see the post are the oldest.
        const float Turn = 0.25f;
        var robot = new RecordedBase($"laser.sweep:={sweep}", "alpha:=0") { World = _ => [new(2.4, 0, 0.05)] };
        robot.SendScans = () =>
        {
            LaserScan scan =
                robot.Scan(reversed ? -350 : -10, ageOf: beam => Turn * (reversed ? beam : 359 - beam) / 360);
            scan.Header.Stamp.Nanoseconds -= stampedLate ? 0 : (long)(Turn * 1e9);
            scan.ScanTime = Turn;
            scan.TimeIncrement = Turn / 360 / (stampedLate ? 20 : 1);
            robot.Send(scan);
        };
        robot.RunUntil(2.6).AssertStoppedInTime();
        robot.AssertDroveFreely();
    }

    [Fact]
    public void A_laser_on_a_turning_head_is_placed_by_tf_and_stops_the_base_when_that_ends()
    {
        RecordedBase robot = TowardsWall();
        robot.SendScans = () =>
        {
            if (robot.Time < 2.6)
            {
                robot.Link("base_link", "laser", RecordedBase.LaserX, yaw: 2 * robot.Time, moves: true);
            }

            robot.Send(robot.Scan(mountYaw: 2 * robot.Time));
        };
        robot.RunUntil(2.6).AssertStoppedInTime();
        robot.AssertDroveFreely();

        robot.Course = _ => default;
        Assert.Contains("nor a fresh /tf", robot.RunUntil(3.5).Last.Result.Reason);
    }

    private static RecordedBase TowardsWall(params string[] rules) =>
        new(rules) { World = _ => RecordedBase.RoomEndingAt(2.4) };
}
