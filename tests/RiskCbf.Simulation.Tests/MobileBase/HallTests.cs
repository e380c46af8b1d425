using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;

namespace RiskCbf.Simulation.Tests.MobileBase;

/// <summary>People, narrow passages, table tops and steering, in a closed loop.</summary>
public class HallTests
{
    private const string Rectangle = "model.footprint:=[0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2]";

    private const string Forks = "model.footprint:=[0.5, 0.25, -0.2, 0.25, -0.2, -0.25, 0.5, -0.25, "
        + "0.5, -0.15, 0.2, -0.15, 0.2, 0.15, 0.5, 0.15]";

    private static readonly string[] Camera =
    [
        "safe_sets:=[laser, camera]", "camera.type:=point_cloud", "camera.min_height:=0.05", "camera.max_height:=0.5",
        "camera.range_stddev:=0.01",
    ];

    [Theory]
    [InlineData("model.radius:=0.2")]
    [InlineData(Rectangle)]
    public void The_base_waits_for_people_takes_the_passage_and_stops_at_the_wall(string shape)
    {
        BaseExperiment experiment = Shipped(shape);
        BaseSimulation filtered = DriveDownHall(experiment, hasTable: false);
        Assert.Equal(0, filtered.Contacts);
        Assert.InRange(filtered.Pose.X, 12.5, 12.8);
        Assert.Equal(2, DriveDownHall(experiment with { Filtered = false }, hasTable: false).PeopleHit);
    }

    [Fact]
    public void People_are_hit_unless_moving_obstacles_are_heeded()
    {
        var room = new Room([Solid.Wall(-1, -3, -1, 3)]) { People = [Person.Crossing(4, 3, 1.4, 1)] };
        int Hits(bool moving) =>
            Shipped($"obstacles.moving:={moving}").Start(room, 1, Hall.Drive).RunUntil(7).Simulation.PeopleHit;
        Assert.Equal((1, 0), (Hits(moving: false), Hits(moving: true)));
    }

    [Fact]
    public void The_base_is_at_rest_when_someone_walks_into_it_head_on_and_then_drives_on()
    {
        var room = new Room([Solid.Wall(-1, -3, -1, 3)]) { People = [new Person((7, 0.1), (-0.5, 0.6), 1.2, Cue: 0)] };
        BaseSimulation end = Shipped().Start(room, 1, Hall.Drive).RunUntil(10).Simulation;
        Assert.Equal(0, end.Contacts);
        Assert.InRange(end.Pose.X, 5, 10);
    }

    [Fact]
    public void A_table_top_is_seen_by_the_camera_and_not_by_the_laser()
    {
        Assert.Equal(1, DriveDownHall(Shipped(), hasTable: true).Contacts);
        BaseSimulation end = DriveDownHall(Shipped(Camera), hasTable: true);
        Assert.Equal(0, end.Contacts);
        Assert.InRange(end.Pose.X, 11.1, 11.4);
    }

    [Fact]
    public void Nothing_that_stands_seems_to_move_while_the_base_spins_and_swerves()
    {
        BaseExperiment experiment = Shipped();
        for (int seed = 1; seed <= 3; seed++)
        {
            Trial trial = experiment.Start(Room.Cluttered(seed), seed, (time, _) => new(0.3 * Math.Sin(time), 0, 1.5));
            while (trial.Simulation.Time < 6)
            {
                trial.Step();
                Assert.NotEqual(BaseReason.GivingWay, trial.Result.Cause);
            }
        }
    }

    [Fact]
    public void Driving_along_a_wall_uses_up_no_room()
    {
        var room = new Room([Solid.Wall(-1, 0.45, 20, 0.45)]);
        Assert.Equal(0, Shipped().Start(room, 1, Hall.Drive).RunUntil(6).ChangedSteps);
    }

    [Theory]
    [InlineData("differential", "model.radius:=0.2")]
    [InlineData("differential", Rectangle)]
    [InlineData("omnidirectional", "model.radius:=0.2")]
    public void Steering_takes_the_base_past_a_post_and_into_a_doorway_that_it_would_miss(string drive, string shape)
    {
        var room = new Room(
            [Solid.Post(1.5, 0.1, 0.1), .. Room.Doorway(4, 0.7).Solids.Select(side => side.At(new(0, 0.2, 0)))]);
        BaseSimulation End(string correction) =>
            Shipped(shape, $"model.drive:={drive}", $"input.correction:={correction}")
            .Start(room, 1, (time, pose) => Hall.Drive(time, pose).Times(0.5)).RunUntil(14).Simulation;
        Assert.InRange(End("scale").Pose.X, 1, 1.4);
        BaseSimulation steered = End("steer");
        Assert.Equal(0, steered.Contacts);
        Assert.InRange(steered.Pose.X, 4.5, 7);
    }

    [Fact]
    public void Steering_does_not_turn_the_base_away_from_a_wall_that_it_drives_up_to()
    {
        var room = new Room([Solid.Wall(2, -5, 2, 5)]);
        Pose2 end =
            Shipped("input.correction:=steer").Start(room, 1, (_, _) => new(0.5, 0, 0)).RunUntil(7).Simulation.Pose;
        Assert.Equal(0, end.Yaw);
        Assert.InRange(end.X, 1.7, 1.8);
    }

    [Theory]
    [InlineData("model.drive:=ackermann", "model.min_turning_radius:=0.7", Rectangle)]
    [InlineData(Forks)]
    [InlineData("input.correction:=scale")]
    [InlineData("input.correction:=steer")]
    public void The_reckless_driver_makes_no_contact_with_any_base_or_correction(params string[] rules)
    {
        RoomStudy study = RoomStudy.Run(Shipped(rules), [1]);
        Assert.Equal(0, study.Contacts);
        Assert.InRange(study.Distance, 5, 30);
    }

    private static BaseSimulation DriveDownHall(BaseExperiment experiment, bool hasTable) =>
        experiment.Start(Hall.For(experiment.Truth.Body, hasTable), 1, Hall.Drive).RunUntil(24).Simulation;

    private static BaseExperiment Shipped(params string[] rules) =>
        BaseExperiment.Load(Repository.PathOf("config/mobile_base.yaml"), rules);
}
