using RiskCbf.MobileBase;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Filter;

public class BaseNodeTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Twists_come_in_and_go_out_with_or_without_stamps(bool stampedIn, bool stampedOut)
    {
        static string Type(bool stamped) => stamped ? "TwistStamped" : "Twist";
        using var rig = new BaseRig($"nominal.message:={Type(stampedIn)}", $"command.message:={Type(stampedOut)}");
        var heard = new TwistStamped();
        Node stamping = rig.Graph.CreateNode("stamping");
        stamping.CreateSubscription<TwistStamped>("command", heard.CopyFrom);
        rig.Sense();
        if (stampedIn)
        {
            var message = new TwistStamped { Twist = { Linear = { X = 0.4 }, Angular = { Z = -1 } } };
            message.Header.Stamp.Nanoseconds = rig.Robot.Clock.Now;
            stamping.CreatePublisher<TwistStamped>("nominal_command").Publish(message);
            rig.Spin();
        }
        else
        {
            rig.Drive(0.4, -1);
        }

        stamping.SpinOnce(TimeSpan.Zero);
        Assert.Equal((0.4, -1), stampedOut ? (heard.Twist.Linear.X, heard.Twist.Angular.Z) : rig.Sent[^1]);
        Assert.Equal(stampedOut, heard.Header is { FrameId: "base_footprint", Stamp.Sec: 1_700_000_000 });
    }

    [Fact]
    public void A_publisher_of_the_other_twist_gets_a_message_with_both_types_and_the_parameter()
    {
        using var rig = new BaseRig();
        rig.Robot.CreatePublisher<TwistStamped>("nominal_command");
        rig.AdvanceUntil(() => rig.Graph.Console.Contains(
            "as geometry_msgs/msg/TwistStamped, but geometry_msgs/msg/Twist is expected; "
            + "the parameter nominal.message"));
    }

    [Theory]
    [InlineData("differential", 0.0)]
    [InlineData("omnidirectional", 0.2)]
    public void Only_what_was_filtered_is_passed_on(string drive, double sideways)
    {
        using var rig = new BaseRig($"model.drive:={drive}");
        var heard = new Twist();
        rig.Robot.CreateSubscription<Twist>("command", heard.CopyFrom);
        rig.Sense();
        rig.Robot.CreatePublisher<Twist>("nominal_command").Publish(
            new() { Linear = { X = 0.1, Y = 0.2, Z = 3 }, Angular = { X = 4 } });
        rig.Spin();
        Assert.Equal((0.1, sideways, 0, 0), (heard.Linear.X, heard.Linear.Y, heard.Linear.Z, heard.Angular.X));
    }

    [Fact]
    public void With_free_scans_that_jitter_every_output_is_its_input_and_the_status_never_changes()
    {
        using var rig = new BaseRig();
        var random = new Random(1);
        rig.Sense();
        rig.Sent.Clear();
        List<(double, double)> given = [];
        for (int tick = 0, scanDue = 20, scans = 1; tick < 1000; tick++)
        {
            if (tick == scanDue)
            {
                rig.Scan(BaseRig.Ranges(0, float.PositiveInfinity));
                scanDue = 20 * ++scans + random.Next(-5, 6);
            }

            if (tick % 5 == 0)
            {
                rig.Odometry();
                given.Add((random.NextDouble(), random.NextDouble() - 0.5));
                rig.Drive(given[^1].Item1, given[^1].Item2);
            }

            rig.Advance(0.01);
            Assert.Equal(FilterStatus.UNCHANGED, rig.Status.Status);
        }

        Assert.Equal(given, rig.Sent);
    }

    [Fact]
    public void A_reversed_laser_is_placed_by_a_chain_of_static_transforms()
    {
        using var rig = new BaseRig("risk.measure:=expectation");
        rig.Sense(1, "laser");
        Assert.Equal((0, 0), rig.Drive(0.1));
        Assert.Matches("'laser'.*/tf_static.*'base_footprint'.*laser.pose", rig.Status.Reason);

        rig.Link("base_link", "laser", -0.5, Math.PI);
        rig.Link("/base_link", "/laser", -0.1, Math.PI);
        rig.Link("base_link", "base_footprint", 0.05, 0);
        rig.Sense(1, "laser");
        rig.Drive(0);
        Assert.Equal(1.15 - 0.2, rig.Status.H, 1e-6);

        rig.Sense(0.05f, "laser");
        Assert.Equal(((0, 0), (0.3, 0)), (rig.Drive(-0.3), rig.Drive(0.3)));
    }

    [Fact]
    public void A_laser_on_a_moving_frame_is_placed_by_the_transforms_that_have_waited_for_it()
    {
        using var rig = new BaseRig("risk.measure:=expectation");
        Publisher<TFMessage> moving = rig.Robot.CreatePublisher<TFMessage>("/tf");
        var message = new TFMessage();
        TransformStamped link = message.Transforms.Add();
        link.Header.FrameId = "base_footprint";
        link.ChildFrameId = "laser";
        link.Transform.Rotation.W = 1;
        for (int sample = 1; sample <= 200; sample++)
        {
            rig.Advance(0.001);
            link.Header.Stamp.Nanoseconds = rig.Robot.Clock.Now;
            link.Transform.Translation.X = sample * 0.001;
            moving.Publish(message);
        }

        rig.Sense(1, "laser");
        rig.Drive(0);
        Assert.Equal(1.2 - 0.2, rig.Status.H, 1e-6);
    }

    [Fact]
    public void Static_transforms_in_a_loop_place_nothing()
    {
        using var rig = new BaseRig();
        rig.Link("laser", "base_footprint", 0, 0);
        rig.Link("base_footprint", "laser", 0, 0);
        rig.Sense(1, "laser");
        Assert.Equal(((0, 0), FilterStatus.FALLBACK), (rig.Drive(0.1), rig.Status.Status));
    }

    [Fact]
    public void A_second_laser_with_its_pose_as_a_parameter_guards_the_rear_and_is_missed()
    {
        using var rig = new BaseRig(
            "safe_sets:=[laser, rear]", "rear.type:=scan", "rear.topic:=rear", "rear.range_stddev:=0.01",
            "rear.pose:=[-0.2, 0, 3.14]");
        rig.Sense();
        Assert.Equal((0, 0), rig.Drive(0.3));
        Assert.Contains($"{rig.Graph.Namespace}/rear", rig.Status.Reason);

        rig.Scan(BaseRig.Ranges(0, 0.02f), "anything", "rear");
        Assert.Equal((0, 0), rig.Drive(-0.3));
        Assert.Equal(("rear", BaseReason.Blocked.Text), (rig.Status.Barrier, rig.Status.Reason));
        Assert.Equal((0.3, 0), rig.Drive(0.3));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(360)]
    public void A_laser_that_goes_blind_stops_the_base_within_its_timeout_and_a_good_scan_frees_it(int beams)
    {
        using var rig = new BaseRig();
        rig.Sense();
        for (int step = 1; step <= 10; step++)
        {
            rig.Advance(0.05);
            rig.Odometry();
            rig.Scan([.. Enumerable.Repeat(float.NaN, beams)]);
            Assert.Equal((step < 10 ? 0.3 : 0, 0), rig.Drive(0.3));
        }

        Assert.Contains("blind", rig.Status.Reason);
        rig.Sense();
        Assert.Equal((0.3, 0), rig.Drive(0.3));
    }

    [Fact]
    public void A_sweep_that_is_stamped_at_its_end_is_not_placed_in_the_future()
    {
        using var rig = new BaseRig("risk.measure:=expectation", "laser.sweep:=forward");
        rig.Odometry(odometry => odometry.Twist.Twist.Linear.X = 1);
        rig.Scan(BaseRig.Ranges(359, 3),
            change: scan => (scan.AngleMin, scan.TimeIncrement) = (scan.AngleIncrement, 0.2f / 360));
        rig.Drive(0);

        // The last beam is where the base is now. Off it go the radius, the delay and the braking.
        Assert.Equal(3 - 0.2 - 0.2 - 0.5, rig.Status.H, 1e-4);
    }

    [Fact]
    public void Bad_odometry_and_bad_twists_are_dropped()
    {
        using var rig = new BaseRig();
        rig.Odometry(odometry => odometry.Pose.Pose.Orientation.W = 0);
        Assert.Equal((0, 0), rig.Drive(0.3));
        Assert.Contains("orientation of all zeros", rig.Status.Reason);
        rig.Odometry(odometry => odometry.Twist.Twist.Angular.Z = double.NaN);
        rig.Drive(0.3);
        Assert.Contains("NaN", rig.Status.Reason);
        rig.Sense();
        Assert.Equal(((0.3, 0), (0.3, 0)), (rig.Drive(0.3), rig.Drive(double.PositiveInfinity)));
    }

    [Fact]
    public void Silence_is_followed_by_stops_and_then_by_quiet_until_there_is_something_to_say()
    {
        using var rig = new BaseRig("command.quiet_after:=1");
        rig.Sense();
        rig.Drive(0.3);
        rig.Sent.Clear();
        for (int step = 0; step < 60; step++)
        {
            rig.Advance(0.05);
            rig.Sense();
        }

        Assert.Equal([(0.3, 0), (0, 0)], rig.Sent.Distinct());
        Assert.Equal(21, rig.Sent.Count(command => command == (0, 0)));
        Assert.Empty(rig.Status.Command);
        rig.Sent.Clear();
        rig.Drive(0);
        rig.Drive(0.2);
        Assert.Equal([(0.2, 0)], rig.Sent);
    }

    [Fact]
    public void After_the_clock_jumps_back_old_returns_are_gone_and_new_ones_count()
    {
        using var rig = new BaseRig();
        rig.Sense(0.22f);
        rig.StepClock(-100);
        rig.Odometry();
        Assert.Equal(((0, 0), FilterStatus.FALLBACK), (rig.Drive(-0.3), rig.Status.Status));
        rig.Sense();
        Assert.Equal((0.3, 0), rig.Drive(0.3));
    }

    [Fact]
    public void A_change_of_parameters_takes_effect_on_the_returns_that_are_already_known()
    {
        using var rig = new BaseRig();
        rig.Sense(1);
        rig.Drive(0);
        double margin = rig.Status.Margin;
        var request = new SetParametersRequest();
        request.Parameters.Add(new() { Name = "risk.epsilon", Value = { Type = 3, DoubleValue = 0.5 } });
        rig.Robot.CreatePublisher<SetParametersRequest>("safety_filter/set_parameters/request").Publish(request);
        Wait.Until(() => rig.Graph.Console.Contains("risk.epsilon is now"));
        rig.Drive(0);
        Assert.Equal(margin / Math.Sqrt(19), rig.Status.Margin, 1e-6);
    }

    [Fact]
    public void Markers_show_the_footprint_and_the_binding_return()
    {
        using var rig = new BaseRig();
        var markers = new MarkerArray();
        rig.Robot.CreateSubscription<MarkerArray>("safety_filter/markers", markers.CopyFrom);
        float[] ranges = BaseRig.Ranges(0, 0.22f);
        ranges[90] = 2;
        bool Drawn() => markers.Markers.Any(marker => marker is { Ns: "binding_returns", Points.Count: > 0 });
        rig.AdvanceUntil(Drawn, () =>
        {
            rig.Odometry(odometry => odometry.Pose.Pose.Position.X = 5);
            rig.Scan(ranges);
            rig.Drive(0.5);
        });
        Assert.Equal(
            5.22, Assert.Single(markers.Markers.Single(marker => marker.Ns == "binding_returns").Points).X, 1e-6);
        Marker footprint = markers.Markers.Single(marker => marker.Ns == "footprint");
        Assert.Equal("odom", footprint.Header.FrameId);
        Assert.All(footprint.Points, point => Assert.Equal(0.2, double.Hypot(point.X - 5, point.Y), 1e-9));
    }
}
