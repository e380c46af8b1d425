using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;

namespace RiskCbf.Simulation.Tests.MobileBase;

/// <summary>The shipped settings in a closed loop, judged by the simulator's true geometry.</summary>
public class DrivingTests
{
    private const string Round = "model.radius:=0.2";
    private const string Rectangle = "model.footprint:=[0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2]";

    private static readonly Room Empty = new([]);

    [Theory]
    [InlineData(Round, "differential", 3)]
    [InlineData(Rectangle, "differential", 1)]
    [InlineData(Round, "omnidirectional", 1)]
    public void The_reckless_driver_makes_contact_only_without_the_filter(string shape, string drive, int rooms)
    {
        BaseExperiment scenario = Shipped(shape, $"model.drive:={drive}");
        var filtered = RoomStudy.Run(scenario, Enumerable.Range(1, rooms));
        var unfiltered = RoomStudy.Run(scenario with { Filtered = false }, Enumerable.Range(1, rooms));
        Assert.Equal((0, rooms), (filtered.Contacts, unfiltered.RoomsWithContact));
        Assert.InRange(filtered.Distance, unfiltered.Distance / 2, 30);
    }

    [Fact]
    public void A_slow_start_in_a_turn_does_not_curl_the_base_into_the_margin()
    {
        // In this room the driver backs off at full speed while it turns, beside an obstacle.
        const int Seed = 100_101;
        var room = Room.Cluttered(Seed);
        Trial trial = Released().Start(room, Seed, new RecklessDriver(room, Seed).Command).RunUntil(12);
        Assert.InRange(trial.Simulation.LeastGap, 0.06, 0.2);
    }

    [Theory]
    [InlineData(Round)]
    [InlineData(Rectangle)]
    public void A_doorway_30_cm_wider_than_the_robot_is_passed(string shape) =>
        Assert.True(RoomStudy.PassesDoorway(Shipped(shape), seed: 1));

    [Theory]
    [InlineData(Round)]
    [InlineData(Rectangle)]
    public void Commands_in_open_space_are_untouched(string shape)
    {
        // A standing start at full speed, a slalom and a reversal, between walls that the laser sees all along.
        var hall = new Room([Solid.Wall(-3, 2.5, 20, 2.5), Solid.Wall(-3, -2.5, 20, -2.5)]);
        Trial trial =
            Shipped(shape).Start(hall, 1, (time, _) => new(time < 6 ? 1 : -1, 0, Math.Cos(2 * time))).RunUntil(9);
        Assert.Equal((0, StepStatus.Unchanged), (trial.ChangedSteps, trial.Result.Status));
    }

    [Fact]
    public void Braking_for_a_wall_starts_in_time_and_ends_with_a_blocked_approach()
    {
        BaseExperiment scenario = Released("model.deceleration:=0.5");
        Trial trial = (scenario with { Truth = scenario.Truth with { Deceleration = 0.5 } })
            .Start(new([Solid.Wall(3.2, -5, 3.2, 5)]), 1, (_, _) => new(1, 0, 0));
        do
        {
            trial.Step();
        }
        while (trial.ChangedSteps == 0 && trial.Simulation.Time < 10);

        Assert.Equal(1, trial.Simulation.Velocity.X);
        Assert.InRange(3 - trial.Simulation.Pose.X, 1.2, 2.2);
        trial.RunUntil(12);
        Assert.Equal((0, default), (trial.Simulation.Contacts, trial.Command));
        Assert.InRange(trial.Simulation.LeastGap, 0.04, 0.15);
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(0.0, false)]
    public void A_base_that_answers_half_a_second_late_is_safe_if_the_filter_is_told(double told, bool safe)
    {
        BaseExperiment scenario = Shipped($"model.delay:={told}", "alpha:=0.5");
        Trial trial = (scenario with { Truth = scenario.Truth with { Delay = 0.5 } })
            .Start(new([Solid.Wall(3, -5, 3, 5)]), 1, (_, _) => new(1, 0, 0));
        Assert.Equal(safe, trial.RunUntil(7).Simulation.Contacts == 0);
    }

    [Theory]
    [InlineData("type:=half_space", "normal:=[-1, 0, 0]", "offset:=2")]
    [InlineData("type:=ellipsoid", "matrix:=[1, 0, 0, 0, 1, 0, 0, 0, 0]", "level:=4")]
    [InlineData("type:=keep_out", "matrix:=[1, 0, 0, 0, 1, 0, 0, 0, 0]", "level:=1", "center:=[3, 0, 0]")]
    [InlineData("type:=expression", "h:=4 - x^2 - y^2", "curvature:=2")]
    public void A_geofence_two_metres_ahead_is_approached_and_kept(params string[] fence)
    {
        Trial trial = Shipped(["safe_sets:=[laser, fence]", .. fence.Select(rule => $"fence.{rule}")])
            .Start(Empty, 1, (_, _) => new(1, 0, 0)).RunUntil(8);
        Assert.InRange(trial.Simulation.OdometryPose.X, 1.85, 2);
        Assert.Equal((default, "fence"), (trial.Command, trial.Result.Barrier));
    }

    [Fact]
    public void The_simulated_base_lags_brakes_at_its_limit_and_stops_at_a_wall()
    {
        var settings = new BaseSettings { Slip = 0 };
        var free = new BaseSimulation(Empty, settings, 1);
        var walled = new BaseSimulation(new([Solid.Wall(1, -1, 1, 1)]), settings, 1);
        foreach (BaseSimulation simulation in new[] { free, walled })
        {
            simulation.Command(new(1, 0, 0));
            simulation.AdvanceTo(0.2);
            Assert.Equal(default, simulation.Pose);
            simulation.AdvanceTo(2);
            simulation.Command(default);
            simulation.AdvanceTo(4);
        }

        Assert.Equal(2 - 0.2 + 0.5, free.Pose.X, 1e-6);
        Assert.Equal((0, 1), (free.Contacts, walled.Contacts));
        Assert.Equal(0.8, walled.Pose.X, 0.005);
    }

    [Fact]
    public void Every_beam_of_the_simulated_laser_ends_on_the_first_thing_in_its_way()
    {
        var room = Room.Cluttered(3);
        var pose = new Pose2(0.2, -0.3, 2);
        Scan scan = new Laser(new BaseSettings { RangeStdDev = 0 }, 1).Sweep(0, pose, room.Solids);
        var origin = pose.Place(0.1, 0);
        for (int beam = 0; beam < scan.Ranges.Length; beam++)
        {
            var ray = new Pose2(origin.X, origin.Y, pose.Yaw + scan.AngleMin + beam * scan.AngleIncrement);
            Assert.True(room.GapTo(new([origin, ray.Place(scan.Ranges[beam] - 1e-4, 0)], 0)) > 0);
            Assert.Equal(0, room.GapTo(new([ray.Place(scan.Ranges[beam], 0)], 0)), 1e-5);
        }
    }

    private static BaseExperiment Released(params string[] rules) =>
        BaseExperiment.Load(Repository.PathOf("tests/released/mobile_base.yaml"), rules);

    private static BaseExperiment Shipped(params string[] rules) =>
        BaseExperiment.Load(Repository.PathOf("config/mobile_base.yaml"), rules);
}
