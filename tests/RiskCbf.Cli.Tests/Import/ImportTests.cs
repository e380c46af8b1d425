using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Import;

public sealed class ImportTests : IDisposable
{
    private const string Costmap = """
        local_costmap:
          local_costmap:
            ros__parameters:
              robot_radius: 0.3
              footprint: "[]"
              plugins: [lidar_layer]
              lidar_layer:
                observation_sources: front eraser
                front: {topic: <robot_namespace>/front/scan, data_type: LaserScan}
                eraser: {topic: free_space, marking: false}

        """;

    private const string Smoother = """
        velocity_smoother:
          ros__parameters:
            smoothing_frequency: 25.0
            odom_topic: wheel/odom
            max_velocity: [0.8, 0.0, 1.5]
            min_velocity: [-0.2, 0.0, -1.5]
            max_accel: [1.0, 0.0, 2.0]
            max_decel: [-1.25, 0.0, -2.5]

        """;

    private const string Monitor = """
        collision_monitor:
          ros__parameters:
            base_frame_id: chassis
            cmd_vel_in_topic: wanted
            cmd_vel_out_topic: drive/cmd_vel
            enable_stamped_cmd_vel: true
            source_timeout: 0.75
            stop_pub_timeout: 3.0
            polygons: [Front, Near, Cap, Body, Load, Off]
            Front: {type: polygon, action_type: stop, points: [0.5, 0.3, 0.5, -0.3, 0.0, 0.0], max_points: 3}
            Near: {type: velocity_polygon, action_type: slowdown, min_points: 1}
            Cap: {type: circle, action_type: limit, radius: 2.0}
            Body: {type: polygon, action_type: approach, points: "[[0.4, 0.25], [-0.4, 0.25], [-0.4, -0.25]]"}
            Load: {type: polygon, action_type: approach, footprint_topic: /outline}
            Off: {type: circle, action_type: stop, radius: 1.0, enabled: false}
            Spare: {type: circle, action_type: stop, radius: 1.0}
            observation_sources: [lidar, obstacles, sonar, map, people, rear]
            lidar: {type: scan, topic: /scan, exclusion_zones: [mast, dock]}
            mast: {enabled: true, points: "[[0.1, 0.1], [-0.1, 0.1], [0.0, -0.1]]"}
            dock: {enabled: true, frame_id: dock_link, points: "[[1.0, 1.0], [-1.0, 1.0], [0.0, -1.0]]"}
            obstacles: {type: pointcloud, topic: points, min_height: 0.2, max_height: 1.5, source_timeout: 0.25}
            sonar: {type: range, topic: sonar}
            map: {type: costmap, topic: local_costmap/costmap_raw, cost_threshold: 254}
            people: {type: polygon, topic: people}
            rear: {type: scan, topic: rear, enabled: false}

        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_file_without_a_monitor_gives_the_costmaps_sensor_and_passes_check()
    {
        Outcome outcome = Import(Costmap + Smoother);

        AssertSets(
            outcome,
            "model.radius: 0.3", "model.footprint_padding: 0.01", "model.drive: differential", "dt: 0.04",
            "model.deceleration: 1.25", "model.angular_deceleration: 2.5", "model.acceleration: 1.0",
            "input.min: -0.2 -1.5", "input.max: 0.8 1.5", "safe_sets: front", "front.topic: front/scan",
            "nominal.message: geometry_msgs/msg/Twist", "autostart: false");
        Assert.Contains("state_topic:=wheel/odom", outcome.Output);
        Assert.Equal(0, Outcome.Of("check", _folder.Write("ours.yaml", outcome.Output)).Code);
    }

    [Fact]
    public void What_Nav2_cannot_tell_is_marked_and_listed()
    {
        Outcome outcome = Import(Costmap + Smoother);
        string[] lines = outcome.Output.Split('\n', StringSplitOptions.TrimEntries);
        var marked = lines.Skip(1).Where((_, above) => lines[above].StartsWith("# TODO", StringComparison.Ordinal));

        Assert.Equal(
            ["delay", "deceleration", "angular_deceleration", "stddev", "range_stddev", "message", "message"],
            marked.Select(line => line.Split(':')[0]));
        Assert.Contains("model.delay, model.deceleration", outcome.Messages);
    }

    [Fact]
    public void Each_of_the_monitors_sources_becomes_a_set_or_is_said_to_be_left_out()
    {
        Outcome outcome = Import(Monitor, Smoother);

        AssertSets(
            outcome,
            "safe_sets: lidar sensor_obstacles sonar map", "lidar.topic: /scan", "lidar.timeout: 0.75",
            "lidar.ignore: [[0.1, 0.1], [-0.1, 0.1], [0.0, -0.1]]", "sensor_obstacles.type: point_cloud",
            "sensor_obstacles.max_height: 1.5", "sensor_obstacles.timeout: 0.25", "sonar.type: range",
            "map.topic: local_costmap/costmap", "map.threshold: 100", "model.base_frame: chassis",
            "model.footprint: [[0.4, 0.25], [-0.4, 0.25], [-0.4, -0.25]]", "command.quiet_after: 3.0",
            "command.message: geometry_msgs/msg/TwistStamped");
        Assert.Contains("nominal_command_topic:=wanted command_topic:=drive/cmd_vel", outcome.Output);
        Assert.Contains("The exclusion zone dock is not carried over", outcome.Output);
        Assert.Contains("people is left out", outcome.Messages);
        Assert.Contains("rear is left out", outcome.Messages);
    }

    [Theory]
    [InlineData("Front (stop): dropped")]
    [InlineData("It took 4 points")]
    [InlineData("Near (slowdown): dropped")]
    [InlineData("Cap (limit): dropped")]
    [InlineData("Body (approach): replaced")]
    [InlineData("set model.footprint_topic to /outline.")]
    [InlineData("Off (stop): left out, since it is disabled")]
    [InlineData("Spare (stop): left out, since it is not in 'polygons'")]
    public void It_says_what_became_of_each_zone(string sentence) =>
        Assert.Contains(sentence, Import(Monitor).Output.Replace("\n#  ", ""));

    [Fact]
    public void The_smoothers_six_axes_give_an_omnidirectional_base()
    {
        const string SixAxes = """
            velocity_smoother:
              ros__parameters:
                max_velocity: [0.8, 0.4, 0.0, 0.0, 0.0, 1.5]
                min_velocity: [-0.8, -0.4, 0.0, 0.0, 0.0, -1.5]
                max_decel: [-2.0, -1.0, 0.0, 0.0, 0.0, -3.0]
            """;
        AssertSets(
            Import(Costmap + SixAxes),
            "model.drive: omnidirectional", "input.max: 0.8 0.4 1.5", "model.deceleration: 1.0");
    }

    [Theory]
    [InlineData("Ackermann", "model.min_turning_radius: 0.6")]
    [InlineData("DiffDrive", "model.drive: differential")]
    public void A_turning_radius_counts_only_with_its_motion_model(string model, string expected)
    {
        string controller = $$$"""
            controller_server:
              ros__parameters:
                FollowPath: {motion_model: {{{model}}}, AckermannConstraints: {min_turning_r: 0.6}}
            """;
        AssertSets(Import(Costmap + Smoother + controller), expected);
    }

    [Fact]
    public void The_robots_size_is_never_guessed()
    {
        Outcome outcome = Import(Smoother);
        Assert.Contains("will not start", outcome.Messages);
        Outcome.Of("check", _folder.Write("ours.yaml", outcome.Output)).AssertRefused("model.radius");
    }

    [Fact]
    public void Text_from_the_file_cannot_become_a_parameter()
    {
        Outcome outcome = Import(Monitor.Replace("action_type: limit", """action_type: "x\ndt: 9\u2028dt: 9" """));
        AssertSets(outcome, "dt: 0.05");
    }

    [Theory]
    [InlineData("robot_radius: 0.3", "robot_radius: 0,3", ":4:", "decimals with a point")]
    [InlineData("\"[]\"", "\"[[0.1, 0.1], [0.2, 0.2]]\"", ":5:", "three corners")]
    [InlineData("[0.8, 0.0, 1.5]", "[0.8, 1.5]", "max_velocity", "3 or 6")]
    [InlineData("wheel/odom", "\"odom; reboot\"", "odom_topic", "only letters")]
    public void A_bad_value_is_refused_with_its_place(string good, string bad, string place, string cause) =>
        Import((Costmap + Smoother).Replace(good, bad)).AssertRefused("nav2_0.yaml", place, cause);

    [Fact]
    public void A_file_of_something_else_or_of_two_robots_is_refused()
    {
        Outcome.Of("import", Repository.PathOf("config/cart.yaml")).AssertRefused("cart.yaml", "no parameters of Nav2");
        Import($"/a/{Smoother}/b/{Smoother}").AssertRefused("/a/velocity_smoother", "/b/velocity_smoother");
    }

    /// <summary>Also asserts that the filter takes the output.</summary>
    private static void AssertSets(Outcome outcome, params string[] expected)
    {
        Assert.True(outcome.Code == 0 && !outcome.Messages.Contains("will not start"), outcome.Messages);
        var sources = new ParameterSources();
        sources.AddText("output", outcome.Output);
        Assert.Empty(sources.StockRefusals);
        string[] actual = [.. sources.For("safety_filter").Values
            .Select(entry => $"{entry.Name}: {string.Join(' ', entry.Value.Items.Select(item => item.Text))}")];
        Assert.All(expected, line => Assert.Contains(line, actual));
    }

    private Outcome Import(params string[] files) =>
        Outcome.Of(["import", .. files.Select((text, index) => _folder.Write($"nav2_{index}.yaml", text))]);
}
