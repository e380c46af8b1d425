using System.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Stage.Tests.Robots.Arm;

public class CollisionTests
{
    internal const string Position = "model.interface:=position";
    internal const string Velocity = "model.interface:=velocity";
    internal const string Limited = "model.max_acceleration:=[10, 10]";

    // The clearance, and the room that a path may use.
    private const double Kept = 0.0022;

    internal static ArmRig AtWall(double swing, double slide, params string[] rules) =>
        new(ArmRig.Wall, ArmRig.Urdf, [swing, slide], rules);

    internal static void Repeat(int steps, Action step)
    {
        for (int i = 0; i < steps; i++)
        {
            step();
        }
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    public void A_link_closes_the_share_of_its_distance_that_alpha_allows_less_the_margin(string kind)
    {
        ArmRig arm = AtWall(0, 0.25, kind, "disturbance.stddev:=[0.001, 0.0002]");
        arm.Drive(0, 2);

        // Only the slide moves the ball towards the wall, so the swing's noise does not count.
        double margin = Math.Sqrt(19) * 0.0002;
        Assert.Equal((StepStatus.Corrected, "wall[ball]"), (arm.Result.Status, arm.Result.Barrier));
        Assert.Equal(0.05 - Kept, arm.Result.H, 1e-6);
        Assert.Equal(margin, arm.Result.Margin, 1e-7);
        Assert.InRange(arm.BallToWall - Kept - (0.8 * (0.05 - Kept) + margin), -1e-6, 1.2e-3);

        Repeat(100, () => arm.Drive(0, 2));
        Assert.Equal(Kept + margin / 0.2, arm.BallToWall, 1e-4);
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    [InlineData(Velocity, Limited)]
    [InlineData(Position, Limited)]
    public void An_arm_slides_along_a_wall_and_passes_unchanged_away_from_it(params string[] rules)
    {
        ArmRig arm = AtWall(-0.9, 0.45, rules);
        double least = 1;
        for (int step = 0; step < 400 && arm.Position[0] < 0.9; step++)
        {
            arm.Drive(1, 0);
            least = Math.Min(least, arm.BallToWall);
            Assert.NotEqual(StepStatus.Relaxed, arm.Result.Status);
        }

        Assert.InRange(arm.Position[0], 0.9, 1);
        Assert.InRange(least, 0.002, 0.01);
        Assert.Equal(StepStatus.Unchanged, arm.Result.Status);
    }

    [Fact]
    public void A_scaled_command_keeps_its_direction_and_so_ends_at_the_wall()
    {
        ArmRig arm = AtWall(-0.9, 0.4, "input.correction:=scale");
        Repeat(100, () =>
        {
            arm.Drive(30, 1.5);
            Assert.Equal(arm.Velocity[0] / 20, arm.Velocity[1], 1e-12);
        });
        Assert.InRange(arm.BallToWall, 0.002, 0.0025);
        Assert.InRange(arm.Position[0], -0.9, -0.4);
    }

    [Theory]
    [InlineData(Velocity, "alpha:=0.0")]
    [InlineData(Position, "alpha:=0.0")]
    [InlineData(Velocity, "alpha:=0.0", "model.max_acceleration:=[300, 300]")]
    public void A_fast_link_does_not_pass_through_a_thin_wall(params string[] rules)
    {
        // In one step the rod sweeps 0.2 rad, and is as far from the foil after it as before.
        string[] foil = ["wall.size:=[0.1, 0.0001, 1.0]", "wall.pose:=[0.4, 0.0, 0.0]"];
        for (double start = -1.1; start < -0.9; start += 0.02)
        {
            ArmRig arm = AtWall(start, 0.1, [.. foil, .. rules]);
            Repeat(30, () =>
            {
                arm.Drive(20, 0);
                Assert.InRange(arm.Position[0], -2, -0.003 / 0.35);
            });
            Assert.InRange(arm.Position[0], -0.012, 0);
        }
    }

    [Fact]
    public void A_link_does_not_cut_through_a_wall_that_both_ends_of_its_arc_are_clear_of()
    {
        // The ball's arc bulges 2 mm into the wall, but its chord keeps the clearance.
        ArmRig arm = AtWall(-0.1, 0.302, "alpha:=0.0", "input.weights:=[1.0, 1.0]", "wall.clearance:=0.001");
        double[] from = arm.Position;
        arm.Drive(20, 0);
        double[] to = arm.Position;
        Assert.Equal(StepStatus.Corrected, arm.Result.Status);
        for (double share = 0; share <= 1; share += 0.01)
        {
            arm.Position = [.. from.Zip(to, (a, b) => double.Lerp(a, b, share))];
            Assert.InRange(arm.BallToWall, 0.001, 1);
        }
    }

    [Theory]
    [InlineData(Velocity, "nearest")]
    [InlineData(Velocity, "scale")]
    [InlineData(Position, "nearest")]
    [InlineData(Position, "scale")]
    public void No_command_breaks_the_acceleration_limit_or_leaves_no_way_to_stop(string kind, string correction)
    {
        ArmRig arm = AtWall(-1, 0.1, kind, Limited, $"input.correction:={correction}", "alpha:=0.3");
        var random = new Random(1);
        double[] wanted = [0, 0];
        double least = 1;
        for (int step = 0; step < 3000; step++)
        {
            if (step % 60 == 0)
            {
                wanted = [-3 * arm.Position[0] + random.Next(-4, 5), random.Next(-1, 3)];
            }

            arm.Drive(wanted);
            least = Math.Min(least, arm.BallToWall);
            Assert.NotEqual(StepStatus.Relaxed, arm.Result.Status);
            Assert.InRange(arm.Position[1], -1e-8, 0.5 + 1e-8);
        }

        Assert.InRange(least, 0.002, 0.003);
        Assert.InRange(arm.Acceleration, 9, 10 + 1e-6);
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    public void An_arm_that_loses_its_state_brakes_within_its_limit_and_stops_short(string kind)
    {
        for (int steps = 5; steps < 30; steps += 4)
        {
            ArmRig arm = AtWall(0, 0, kind, Limited, "alpha:=0.0");
            Repeat(steps, () => arm.Step(kind == Position ? [0, 0.5] : [0, 2]));
            Repeat(60, () => arm.Step(kind == Position ? [0, 0.5] : [0, 2], reportsState: false));
            Assert.Equal([0, 0], arm.Velocity);
            Assert.False(arm.Rig.Stage.Memory.IsBraking);
            Assert.InRange(arm.BallToWall, 0.002, 0.3);
            Assert.InRange(arm.Acceleration, 9, 10 + 1e-6);
        }
    }

    [Fact]
    public void A_distant_setpoint_is_reached_without_overshoot()
    {
        ArmRig arm = AtWall(1, 0.1, Position, Limited);
        Repeat(80, () =>
        {
            arm.Step([2, 0.2]);
            Assert.InRange(arm.Position[0], 1, 2 + 1e-9);
        });
        Assert.Equal([2, 0.2], arm.Position);
        Assert.Equal(StepStatus.Unchanged, arm.Result.Status);
    }

    [Fact]
    public void An_obstacle_that_is_moved_in_front_of_a_fast_arm_is_reported_and_braked_for()
    {
        ArmRig arm = AtWall(0, 0, Limited, "wall.pose:=[3.0, 0.0, 0.0]");
        Repeat(15, () => arm.Drive(0, 2));
        arm.Rig.Setup = Rig.Read(ArmRig.Wall, ArmRig.Urdf, [Limited, "wall.pose:=[0.77, 0.0, 0.0]"]);
        arm.Drive(0, 2);
        Assert.Equal((StepStatus.Relaxed, Severity.Error), (arm.Result.Status, arm.Rig.Last.Severity));
        Assert.Equal(1.4, arm.Velocity[1], 1e-9);
    }

    [Fact]
    public void An_arm_that_can_stop_outside_the_clearance_but_inside_the_margin_is_only_warned_of()
    {
        const string Noise = "disturbance.stddev:=[0.0, 0.001]";
        ArmRig arm = AtWall(0, 0.1, Limited, Noise, "wall.pose:=[3.0, 0.0, 0.0]");
        Repeat(15, () => arm.Drive(0, 2));

        // The ball stops 10 mm before this wall, and the margin for that stop is 17 mm.
        arm.Rig.Setup = Rig.Read(ArmRig.Wall, ArmRig.Urdf, [Limited, Noise, "wall.pose:=[0.955, 0.0, 0.0]"]);
        arm.Drive(0, 2);
        Assert.Equal((StepStatus.Relaxed, Severity.Warning), (arm.Result.Status, arm.Rig.Last.Severity));
        Assert.Equal(1.4, arm.Velocity[1], 1e-9);
    }

    [Fact]
    public void A_workspace_holds_every_link_but_those_that_it_ignores()
    {
        string box = ArmRig.Wall[..ArmRig.Wall.IndexOf("wall:", StringComparison.Ordinal)]
            + "wall: {type: workspace, min: [-.inf, -.inf, -1.0], max: [0.82, 0.3, .inf], clearance: 0.002}";
        var arm = new ArmRig(box, ArmRig.Urdf, [0, 0.1]);
        Repeat(80, () => arm.Drive(0, 2));
        Assert.Equal("wall.max_x[ball]", arm.Result.Barrier);
        Assert.Equal(Kept, arm.BallToWall, 1e-4);

        arm = new ArmRig(box, ArmRig.Urdf, [0, 0.4], "wall.ignore_links:=[ball]");
        Repeat(80, () => arm.Drive(5, 0));
        Assert.Equal(0.3 - Kept, 0.5 * Math.Sin(arm.Position[0]) + 0.001 * Math.Cos(arm.Position[0]), 1e-4);
    }

    [Fact]
    public void A_joint_that_is_not_commanded_is_where_its_state_says_or_else_anywhere()
    {
        string[] rules = ["model.joints:=[swing]", "disturbance.stddev:=[0.0]"];
        var arm = new ArmRig(ArmRig.Wall, ArmRig.Urdf, [-1], rules);
        Repeat(80, () => arm.Drive(2));
        Assert.Equal(0.8 - Kept, Math.Cos(arm.Position[0]), 2e-4);

        arm.Rig.Send("state", ArmRig.JointState(arm.Rig.Now, ["slide"], 0.4));
        Repeat(80, () => arm.Drive(2));
        Assert.Equal(0.8 - Kept, 0.9 * Math.Cos(arm.Position[0]), 2e-4);

        // Nothing more is heard of the slide.
        Repeat(30, () => arm.Drive(2));
        Assert.InRange(arm.Position[0], -1, -0.5);
    }

    [Fact]
    public void The_shipped_arm_does_not_fold_into_itself_unless_that_pair_is_excluded()
    {
        using var folder = new TemporaryFolder();
        string srdf = folder.Write("a.srdf", """<robot><disable_collisions link1="hand" link2="upper_arm"/></robot>""");
        string urdf = File.ReadAllText(Repository.PathOf("urdf/arm.urdf"));
        const string Itself = """
            dt: 0.01
            alpha: 0.8
            risk: {epsilon: 0.05}
            disturbance: {stddev: [0.0, 0.0, 0.0]}
            model: {type: joints, joints: [shoulder, elbow, wrist], interface: velocity, use_urdf: true}
            input: {correction: scale}
            safe_sets: [itself]
            itself: {type: self_collision, clearance: 0.002}
            """;
        double Fold(params string[] rules)
        {
            var arm = new ArmRig(Itself, urdf, [0, 2.4, 0], rules);
            Repeat(120, () => arm.Drive(0, 0, 3));
            return arm.Position[2];
        }

        // The tip of the hand, a box of 0.22 by 0.02, ends at the shoulder's ball, whose radius is 0.05.
        double angle = 2.4 + Fold();
        var shoulder = (new Complex(-0.4, 0) - Complex.FromPolarCoordinates(0.3, 2.4))
            / Complex.FromPolarCoordinates(1, angle);
        double distance = double.Hypot(Math.Max(shoulder.Real - 0.22, 0), Math.Abs(shoulder.Imaginary) - 0.01) - 0.05;
        Assert.InRange(distance, Kept - 1e-6, Kept + 1e-4);
        Assert.Equal(2, Fold("itself.ignore_pairs:=['upper_arm hand']"), 1e-3);
        Assert.Equal(2, Fold($"model.srdf_file:={srdf}"), 1e-3);
    }

    [Fact]
    public void Check_names_a_pair_that_always_touches()
    {
        string[] hub = ["wall.size:=[0.1, 0.1, 0.1]", "wall.pose:=[0.0, 0.0, 0.0]"];
        IRobot robot = Rig.Read(ArmRig.Wall, ArmRig.Urdf, hub).Robot;
        Finding finding = Assert.Single(robot.Check(), finding => finding.Severity == FindingLevel.Warning);
        Assert.Contains("add 'rod' to wall.ignore_links", finding.Message);
    }

    [Fact]
    public void Check_asks_for_a_passive_joints_state_and_not_for_its_links_to_be_ignored()
    {
        // Only a ball that is slid far out reaches these walls, and then in whatever direction.
        string[] rules =
        [
            "model.joints:=[swing]", "disturbance.stddev:=[0.0]", "safe_sets:=[wall, cell]", "cell.type:=workspace",
            "cell.min:=[-0.7, -0.7, -.inf]", "cell.max:=[0.7, 0.7, .inf]", "cell.clearance:=0.002",
        ];
        Finding[] findings = [.. Rig.Read(ArmRig.Wall, ArmRig.Urdf, rules).Robot.Check()];
        Assert.Contains(findings, finding => finding.Kind == "needs_passive_states");
        Assert.DoesNotContain(findings, finding => finding.Severity == FindingLevel.Warning);

        findings = [.. Rig.Read(ArmRig.Wall, ArmRig.Urdf, rules[..2]).Robot.Check()];
        Assert.DoesNotContain(findings, finding => finding.Kind == "needs_passive_states");
    }

    [Fact]
    public void The_markers_show_the_links_the_obstacle_and_the_nearest_pair()
    {
        ArmRig arm = AtWall(0, 0.29);
        arm.Drive(0, 0);
        Dictionary<string, Marker> markers = [];
        arm.Rig.Stage.Memory.Draw((name, type, _, _) => markers[name] = new Marker { Type = type });
        Assert.Equal(0.81, markers["links"].Points.Max(point => point.X), 1e-6);
        Assert.Equal(24, markers["obstacles"].Points.Count);
        Reference.AssertClose([0.82, 0.81], [.. markers["nearest_pairs"].Points.Select(point => point.X)], 1e-6);
        Assert.All(markers.Values, marker => Assert.Equal("base", marker.Header.FrameId));
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    public void A_step_allocates_nothing(string kind)
    {
        var stage = new LockstepStage(Rig.Read(ArmRig.Wall, ArmRig.Urdf, [kind, Limited]));
        double[] position = [-0.9, 0.45];
        double[] nominal = [0.9, 0.45];
        long before = 0;
        int corrected = 0;
        for (int step = 0; step < 600; step++)
        {
            before = step == 300 ? GC.GetAllocatedBytesForCurrentThread() : before;
            nominal[0] = step < 300 ? 0.9 : -0.9;
            ref readonly StepReport report = ref stage.Step(position, nominal);
            corrected += report.Result.Status == StepStatus.Corrected && step > 300 ? 1 : 0;
            for (int joint = 0; joint < position.Length; joint++)
            {
                double command = report.Command[joint];
                position[joint] = kind == Position ? command : position[joint] + ArmRig.Dt * command;
            }
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(corrected, 20, 300);
    }

    [Theory]
    [InlineData("wall.ignore_links:=[bal]", "names 'bal', which is no link")]
    [InlineData("wall.pose:=[1.0, 2.0]", "has 2 values, but needs x, y, z")]
    [InlineData("wall.shape:=sphere", "'wall.radius' is required")]
    [InlineData("model.use_urdf:=false", "needs the arm's links")]
    [InlineData("fallback.command:=[1.0, 0.0]", "must be zeros")]
    public void A_mistake_in_a_set_is_named(string rule, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => Rig.Read(ArmRig.Wall, ArmRig.Urdf, [rule])).Message);

    [Fact]
    public void No_other_robot_takes_an_arms_set() => Assert.Contains(
        "needs model.type: joints",
        Assert.Throws<InputException>(() => Rig.Read(Rig.Line, "wall.type:=self_collision")).Message);
}
