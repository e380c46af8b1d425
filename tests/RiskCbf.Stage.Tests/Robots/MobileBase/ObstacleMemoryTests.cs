using RiskCbf.MobileBase;
using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

public class ObstacleMemoryTests
{
    private static readonly Circle PostAhead = new(0.31, 0, 0.03);

    [Theory]
    [InlineData(2, 5f)]
    [InlineData(4, float.PositiveInfinity)]
    [InlineData(4, float.NaN)]
    public void A_thin_post_that_drops_out_of_most_scans_stays(int every, float instead)
    {
        var robot = new RecordedBase { World = _ => [new(2.4, 0, 0.015), RecordedBase.WallAt(-2)] };
        robot.SpoilScans(scan => scan.Ranges.Span[150..(robot.Steps.Count / 2 % every == 0 ? 150 : 210)].Fill(instead));
        robot.RunUntil(2.6).AssertStoppedInTime();
    }

    [Fact]
    public void What_has_left_the_field_of_view_still_blocks_and_the_reason_says_so()
    {
        var robot = new RecordedBase
        {
            World = _ => [new(0.6, 0.6, 0.03)],
            Course = time => time switch
            {
                < 2 => new(0.6, 0, 0),
                < 3 => new(0, 0, -Math.PI / 4),
                _ => new(-0.4, 0, 0),
            },
        };
        robot.SendScans = () => robot.Send(robot.Scan(-120, 241));
        robot.RunUntil(4.4).AssertStoppedInTime();
        robot.AssertDroveFreely(until: 2);
        Assert.Contains(robot.Steps, step => step.Result.Cause == BaseReason.BlockedByMemory);
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(float.PositiveInfinity)]
    public void A_post_that_has_come_within_range_min_stays(float tooNear)
    {
        var robot = new RecordedBase
        {
            World = _ => [new(0.84, 0, 0.025), .. RecordedBase.RoomEndingAt(5)],
            Course = time => new(time < 0.99 ? 0.5 : 0, 0, 0),
            Nominal = _ => new(0.8, 0, 0),
        };
        robot.SpoilScans(scan =>
        {
            scan.RangeMin = 0.35f;
            scan.Ranges.Set([.. scan.Ranges.Select(range => range < scan.RangeMin ? tooNear : range)]);
        });
        robot.RunUntil(6);
        Assert.All(robot.Steps.Skip(25), step => Assert.InRange(step.Command.X, 0, 0.1));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Something_that_is_taken_away_blocks_for_less_than_a_second(bool inRoom)
    {
        RecordedBase robot = Pushing();
        Circle[] room = inRoom ? RecordedBase.RoomEndingAt(5) : [];
        robot.World = time => time < 1 ? [PostAhead, .. room] : room;
        Assert.InRange(robot.RunUntil(1.3).Last.Command.X, 0, 0.1);
        robot.RunUntil(2.5).AssertDroveFreely(from: 1.8);
    }

    [Fact]
    public void One_false_return_blocks_for_two_scans()
    {
        RecordedBase robot = Pushing();
        robot.SpoilScans(scan => scan.Ranges[183] = robot.Steps.Count == 10 ? 0.17f : scan.Ranges[183]);
        Assert.Equal(4, robot.RunUntil(2).Steps.Count(step => step.Result.Status != StepStatus.Unchanged));
    }

    [Theory]
    [InlineData(false, 4)]
    [InlineData(true, 22)]
    public void A_false_return_at_range_min_is_cleared_by_its_own_beam_and_not_kept_by_dropouts_beside_it(
        bool ownBeamFails, int blockedSteps)
    {
        RecordedBase robot = Pushing();
        robot.World = _ => RecordedBase.RoomEndingAt(5);
        robot.SpoilScans(scan =>
        {
            scan.RangeMin = 0.165f;
            scan.Ranges[ownBeamFails ? 183 : 185] = 0;
            scan.Ranges[183] = robot.Steps.Count == 10 ? 0.17f : scan.Ranges[183];
        });
        Assert.Equal(blockedSteps, robot.RunUntil(2).Steps.Count(step => step.Result.Status != StepStatus.Unchanged));
    }

    [Theory]
    [InlineData(0.0, 1.0)]
    [InlineData(1.0, 0.0)]
    public void A_person_who_walks_off_leaves_no_trace_even_if_the_laser_has_no_echo_behind_them(
        double away, double aside)
    {
        RecordedBase robot = Pushing();
        robot.World = time =>
            [new(0.5 + away * Math.Max(time - 1, 0), aside * Math.Max(time - 1, 0), 0.2), RecordedBase.WallAt(-2)];
        robot.SpoilScans(scan => scan.Ranges.Set([.. scan.Ranges.Select(range => float.IsFinite(range) ? range : 0)]));
        robot.RunUntil(3.5).AssertDroveFreely(from: 2.5);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(60, true)]
    public void A_return_that_no_beam_reaches_lasts_as_long_as_the_memory(double memory, bool blocks)
    {
        RecordedBase robot = Pushing($"obstacles.memory:={memory}");
        robot.World = _ => [PostAhead];
        robot.SendScans = () => robot.Send(robot.Time < 0.5 ? robot.Scan() : robot.Scan(90, 180));
        Assert.InRange(robot.RunUntil(2.3).Last.Command.X, 0, 0.1);
        Assert.Equal(blocks, robot.RunUntil(2.8).Last.Command.X < 0.1);
    }

    [Fact]
    public void A_remembered_returns_margin_grows_while_the_base_moves_and_only_then()
    {
        var robot = new RecordedBase
        {
            World = _ => [new(-0.6, 0, 0.05)],
            Course = time => new(time is > 2 and < 4 ? 0.3 : 0, 0, 0),
        };
        robot.SendScans = () => robot.Send(robot.Time < 0.5 ? robot.Scan() : robot.Scan(-90, 181));
        double fresh = robot.RunUntil(0.45).Last.Result.Margin;
        Assert.Equal(fresh, robot.RunUntil(1.85).Last.Result.Margin, 1e-3);
        Assert.InRange(robot.RunUntil(4.45).Last.Result.Margin, 3 * fresh, 6 * fresh);
    }

    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(3, 1, true)]
    [InlineData(1, 3, true)]
    public void Min_returns_counts_over_beams_and_over_scans(int beams, int scans, bool blocks)
    {
        RecordedBase robot = Pushing("obstacles.min_returns:=3");
        robot.SpoilScans(scan => scan.Ranges.Span.Slice(180, robot.Steps.Count < 2 * scans ? beams : 0).Fill(0.17f));
        Assert.Equal(blocks, robot.RunUntil(0.5).Steps.Any(step => step.Command.X < 0.1));
    }

    [Theory]
    [InlineData("laser.ignore:='[[0.2, 0.1], [0.4, 0.1], [0.4, -0.1], [0.2, -0.1]]'", false)]
    [InlineData("laser.ignore:=['[[1, 1], [2, 1], [2, 2]]', '[[0.2, 0.1], [0.5, 0.0], [0.2, -0.1]]']", false)]
    [InlineData("laser.ignore:=['[[0.2, 0.1], [0.4, 0.1], [0.4, 0.01], [0.2, 0.01]]']", true)]
    public void Returns_in_a_polygon_to_ignore_are_no_obstacles(string rule, bool blocks)
    {
        RecordedBase robot = Pushing(rule);
        robot.World = _ => [PostAhead];
        Assert.Equal(blocks, robot.RunUntil(0.5).Last.Command.X < 0.1);
    }

    [Fact]
    public void A_second_laser_clears_what_the_first_remembers_only_if_it_is_in_the_same_plane()
    {
        double CommandWith(double height)
        {
            RecordedBase robot = Pushing(
                "safe_sets:=[laser, second]", "second.type:=scan", "second.topic:=second", "second.range_stddev:=0.005",
                $"second.pose:=[0.1, 0, {height}, 0, 0, 0]");
            robot.World = time => time < 0.5 ? [PostAhead] : [];
            robot.SendScans = () =>
            {
                robot.Send(robot.Time < 0.5 ? robot.Scan() : robot.Scan(90, 180));
                robot.Rig.Send("second", robot.Scan());
            };
            return robot.RunUntil(2).Last.Command.X;
        }

        Assert.Equal(0.5, CommandWith(height: 0));
        Assert.InRange(CommandWith(height: 0.3), 0, 0.1);
    }

    [Fact]
    public void The_memory_is_bounded_and_keeps_the_nearest()
    {
        var scene = new MobileBaseFilter(new RecordedBase().Rig.Setup.Options);
        BaseMemory memory = scene.CreateMemory();
        var ranges = new float[Scan.MaxBeams];
        for (int i = 0; i < 12; i++)
        {
            // Each scan hides the one before.
            Array.Fill(ranges, 3 - 0.2f * i);
            memory.Observe(0.01 * i, default(Pose2), default);
            memory.Observe(0, new Scan
            {
                Timing = ScanTiming.At(0.01 * i),
                Mount = RigidTransform.Identity,
                AngleMin = 0,
                AngleIncrement = Math.Tau / ranges.Length,
                RangeMin = 0,
                RangeMax = 10,
                Ranges = ranges,
            });
        }

        Assert.InRange(memory.Sensors[0].Returns.Count, Scan.MaxBeams, scene.Sensing.Sensors[0].MemorySize);
        Assert.InRange(scene.Step(memory, 0.11, default, out _).MinH, 0.5, 0.55);
    }

    /// <summary>A base that stands, and whose controller wants to go forwards.</summary>
    private static RecordedBase Pushing(params string[] rules) =>
        new(rules) { Course = _ => default, Nominal = _ => new(0.5, 0, 0) };
}
