using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Tests.Robots.Arm;

public class ArmTests
{
    private const string Arm = """
        dt: 0.05
        alpha: 0.5
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.0, 0.0, 0.0]}
        model: {type: joints, joints: [j1, j2, j3], interface: velocity}
        """;

    private const string Urdf = """
        <?xml version="1.0" encoding="utf-8"?>
        <robot name="arm">
          <joint name="j1" type="continuous"><limit velocity="0.5" effort="1"/></joint>
          <joint name="j2" type="prismatic"><limit upper="0.4" velocity="0" effort="1"/></joint>
          <joint name="j3" type="revolute"><limit lower="-1" upper=" 1.0 " velocity="2" effort="1"/></joint>
          <ros2_control><joint name="j3"><limit lower="-9" upper="9"/></joint></ros2_control>
        </robot>
        """;

    private static readonly string[] Limits = ["model.min_position:=[-1, -1, -1]", "model.max_position:=[1, 1, 1]"];

    private static void Joints(Rig rig, string[] names, double[] positions, params double[] velocities)
    {
        var message = new JointState { Header = { Stamp = { Nanoseconds = rig.Now } } };
        message.Name.Set(names);
        message.Position.Set(positions);
        message.Velocity.Set(velocities);
        rig.Send("state", message);
    }

    private static void At(Rig rig, params double[] positions) => Joints(rig, ["j1", "j2", "j3"], positions);

    private static double[] Command(Rig rig, params double[] values)
    {
        rig.Send("nominal_command", Rig.ArrayOf(values));
        return [.. ((Float64MultiArray)rig.Published[^1]).Data];
    }

    [Theory]
    [InlineData("velocity", 0.3, 0)]
    [InlineData("position", 1.3, 1)]
    public void Joints_are_matched_by_name_and_only_the_one_at_its_limit_is_changed(
        string kind, double wanted, double allowed)
    {
        var rig = new Rig(Arm, [.. Limits, $"model.interface:={kind}"]);
        Joints(rig, ["j3", "gripper", "j1", "j2"], [1, double.NaN, 0, 0], double.NaN);
        double[] command = Command(rig, 0.1, -0.2, wanted);
        Assert.Equal([0.1, -0.2], command[..2]);
        Assert.Equal(allowed, command[2], 1e-12);
        Assert.Equal("joint_limits.max[j3]", rig.Last.Result.Barrier);
    }

    [Fact]
    public void A_velocity_that_the_model_needs_must_be_there()
    {
        var rig = new Rig(Rig.Line, "state.message:=JointState", "state.interfaces:=[arm/j1/velocity]");
        Joints(rig, ["arm/j1"], [0]);
        Assert.Contains("1 names but 0 values of velocity, which the model needs", rig.Last.Result.Reason);
        Joints(rig, ["arm/j1"], [0], double.NaN);
        Assert.Contains("NaN for the velocity of 'arm/j1', which the model needs", rig.Stage.State.StaleReason.Text);
        Joints(rig, ["arm/j1"], [], 0.75);
        rig.Nominal(1);
        Assert.Equal([0.25], rig.Last.Command);
    }

    [Fact]
    public void Wrong_lengths_are_rejected_with_both_named_and_the_filter_goes_on()
    {
        var rig = new Rig(Arm, Limits);
        Joints(rig, ["j1", "j2", "j3"], [0, 0]);
        Assert.Contains("3 names but 2 values of position", rig.Stage.State.LastRejection?.Text);
        At(rig, 0, 0, 0);
        Assert.Equal([0, 0, 0], Command(rig, 1, 1));
        Assert.Contains("2 values, but the model needs 3", rig.Stage.Nominal.LastRejection?.Text);
        Assert.Equal([1, 1, 1], Command(rig, 1, 1, 1));
    }

    [Fact]
    public void Another_publishers_joints_are_no_fault_and_no_news()
    {
        var rig = new Rig(Arm, Limits);
        At(rig, 0, 0, 0);
        rig.Pass(450, () => Joints(rig, ["gripper"], [0]));
        Assert.Equal(0, rig.Stage.State.Rejected);
        rig.Pass(200, () => Joints(rig, ["gripper"], [0]));
        Assert.Contains("does not name the joint 'j1'", rig.Last.Result.Reason);
    }

    [Fact]
    public void A_velocity_controller_is_sent_zeros_when_commands_stop()
    {
        var rig = new Rig(Arm, [.. Limits, "model.max_speed:=[0.5, 0.5, .inf]"]);
        At(rig, 0, 0, 0);
        Assert.Equal([0.5, -0.5, 2], Command(rig, 2, -2, 2));
        rig.Pass(500, () => At(rig, 0, 0, 0));
        Assert.Equal([0, 0, 0], ((Float64MultiArray)rig.Published[^1]).Data);
    }

    [Fact]
    public void A_position_controller_is_sent_nothing_before_a_state_and_then_a_position_that_does_not_sag()
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=position"]);
        rig.Pass(200);
        Assert.Empty(rig.Published);
        double sag = 0.5;
        At(rig, 0.5, 0.5, 0.5);
        rig.Pass(50);
        rig.Pass(1000, () => At(rig, 0.5, sag -= 0.004, 0.5));
        rig.Pass(1000);
        rig.Stage.Stop(FallbackReason.ShuttingDown);
        Assert.All(rig.Published, message => Assert.Equal([0.5, 0.5, 0.5], ((Float64MultiArray)message).Data));
        Assert.True(rig.Published.Count > 30);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2000)]
    public void An_arm_that_something_else_has_moved_is_held_where_it_is_now(int gap)
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=position", "model.max_speed:=[0.1, 0.1, 0.1]"]);
        rig.Pass(200, () => At(rig, 0, 0, 0));
        rig.Pass(gap);
        rig.Published.Clear();
        rig.Pass(gap);
        At(rig, 0.8, 0, 0);
        rig.Pass(200, () => At(rig, 0.8, 0, 0));
        Command(rig, 0.8, 0, 0);
        Assert.All(rig.Published, message => Assert.Equal([0.8, 0, 0], ((Float64MultiArray)message).Data));
    }

    [Fact]
    public void An_arm_far_outside_the_input_limits_is_sent_nothing_rather_than_a_jump()
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=position", "input.max:=[0.5, 0.5, 0.5]"]);
        rig.Pass(200, () => At(rig, 0.9, 0, 0));
        rig.Send("nominal_command", Rig.ArrayOf(0.9, 0, 0));
        Assert.Contains("outside input.min and input.max", rig.Last.Result.Reason);
        rig.Pass(1000, () => At(rig, 0.9, 0, 0));
        Assert.Empty(rig.Published);

        rig.Pass(100, () => At(rig, 0.501, 0, 0));
        Assert.Equal([0.5, 0, 0], ((Float64MultiArray)rig.Published[^1]).Data);
    }

    [Theory]
    [InlineData("velocity", 0)]
    [InlineData("position", 1.3)]
    public void An_arm_past_its_limit_is_not_moved_until_it_has_been_commanded(string kind, double stop)
    {
        var rig = new Rig(Arm, [.. Limits, $"model.interface:={kind}"]);
        rig.Pass(1000, () => At(rig, 1.3, 0, 0));
        Assert.Equal([stop], rig.Published.Select(message => ((Float64MultiArray)message).Data[0]).Distinct());
        Assert.InRange(Command(rig, stop, 0, 0)[0], double.NegativeInfinity, stop - 0.1);
    }

    [Fact]
    public void A_fixed_fallback_is_refused_for_positions() => Assert.Contains(
        "'fallback.command' would make the arm jump",
        Assert.Throws<InputException>(
            () => Rig.Read(Arm, [.. Limits, "model.interface:=position", "fallback.command:=[0, 0, 0]"])).Message);

    [Fact]
    public void When_the_state_stops_a_position_controller_keeps_the_last_command()
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=position"]);
        At(rig, 0.2, 0.2, 0.2);
        rig.Pass(700, () => Command(rig, 0.3, 0.3, 0.3));
        Assert.Equal(StepStatus.Fallback, rig.Last.Result.Status);
        Assert.Equal([0.3, 0.3, 0.3], rig.Last.Command);
    }

    [Fact]
    public void Position_commands_move_no_faster_than_the_speed_limit_however_often_they_come()
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=position", "model.max_speed:=[0.2, 0.4, .inf]"]);
        At(rig, 0, 0, 0);
        for (int k = 0; k < 40; k++)
        {
            rig.Pass(10);
            Command(rig, 0.4, -0.4, 0.4);
        }

        Reference.AssertClose([0.08, -0.16, 0.4], rig.Last.Command, 1e-12);
    }

    [Fact]
    public void Limits_come_from_the_urdf_and_nothing_moves_until_it_has_come()
    {
        string[] rules = ["model.use_urdf:=true", "model.max_position:=[.inf, .inf, 0.5]"];
        var rig = new Rig(Arm, rules);
        At(rig, 100, 0.4, 0.5);
        Assert.Equal([0, 0, 0], Command(rig, 1, 1, 1));
        Assert.Contains("robot_description", rig.Last.Result.Reason);

        rig.Setup = Rig.Read(Arm, Urdf, rules);
        Reference.AssertClose([0.5, 0, 0], Command(rig, 1, 1, 1), 1e-12);
        Reference.AssertClose([-0.5, -4, -2], Command(rig, -9, -9, -9), 1e-12);
    }

    [Theory]
    [InlineData("name=\"j2\"", "name=\"other\"", "has no joint 'j2'")]
    [InlineData("upper=\"0.4\"", "upper=\"${reach}\"", "xacro")]
    [InlineData("upper=\"0.4\"", "", "no room")]
    [InlineData("<limit upper", "<dynamics upper", "no limits")]
    [InlineData("</robot>", "", "is not XML")]
    public void A_urdf_that_cannot_be_followed_is_refused(string part, string replacement, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(
            () => Rig.Read(Arm, Urdf.Replace(part, replacement), ["model.use_urdf:=true"])).Message);

    [Fact]
    public void Another_set_over_the_joints_holds_together_with_their_limits()
    {
        var rig =
            new Rig(Arm + "\nsafe_sets: [fold]\nfold: {type: expression, h: 0.5 - j1 - j2, curvature: 0}", Limits);
        At(rig, 0.25, 0.25, 1);
        Reference.AssertClose([0.5, -0.5, 0], Command(rig, 1, 0, 1), 1e-12);
    }
}
