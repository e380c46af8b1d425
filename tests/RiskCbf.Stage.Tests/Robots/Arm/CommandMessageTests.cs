using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary><c>JointTrajectory</c> and <c>JointState</c> as commands.</summary>
public class CommandMessageTests
{
    private const string Arm = """
        dt: 0.01
        alpha: 0.0
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.0, 0.0]}
        model: {type: joints, joints: [a, b], interface: position, max_position: [1.0, 1.0]}
        nominal: {message: JointTrajectory}
        command: {message: JointTrajectory}
        """;

    private static Rig Start(params string[] rules)
    {
        var rig = new Rig(Arm, rules);
        rig.Send("state", ArmRig.JointState(rig.Now, ["a", "b"], 0, 0));
        return rig;
    }

    /// <summary>Points for the joints b and a. The last has 2 and 0.5, and the others lead there.</summary>
    private static JointTrajectory Trajectory(long stamp, int points, int millisecondsApart)
    {
        var message = new JointTrajectory { Header = { Stamp = { Nanoseconds = stamp } } };
        message.JointNames.Set(["b", "a"]);
        for (int i = 1; i <= points; i++)
        {
            JointTrajectoryPoint point = message.Points.Add();
            point.Positions.Set([2.0 * i / points, 0.5]);
            point.Velocities.Set([3, -3]);
            point.TimeFromStart.Sec = i * millisecondsApart / 1000;
            point.TimeFromStart.Nanosec = (uint)(i * millisecondsApart % 1000 * 1_000_000);
        }

        return message;
    }

    [Fact]
    public void A_streamed_point_is_matched_by_name_and_passed_on_as_one_point_due_at_once()
    {
        Rig rig = Start();
        rig.Send("nominal_command", Trajectory(0, points: 1, 34));
        var sent = (JointTrajectory)rig.Published[^1];
        Assert.Equal(["a", "b"], sent.JointNames);
        JointTrajectoryPoint point = Assert.Single(sent.Points);
        Assert.Equal([0.5, 1], point.Positions);
        Assert.Empty(point.Velocities);
        Assert.Equal((0L, 0u), (sent.Header.Stamp.Nanoseconds, point.TimeFromStart.Nanosec));
    }

    [Theory]
    [InlineData("command.interpolate:=true")]
    [InlineData("model.interface:=velocity")]
    public void A_point_that_is_to_be_interpolated_or_integrated_is_due_in_one_step(string rule)
    {
        Rig rig = Start(rule);
        rig.Send("nominal_command", Trajectory(0, points: 1, 34));
        var sent = (JointTrajectory)rig.Published[^1];
        Assert.Equal(10_000_000u, Assert.Single(sent.Points).TimeFromStart.Nanosec);
    }

    [Fact]
    public void Of_a_sliding_window_the_newest_point_counts()
    {
        Rig rig = Start();
        rig.Send("nominal_command", Trajectory(rig.Now - 100_000_000, points: 19, 10));
        Assert.Equal([0.5, 2], rig.Last.Nominal);
    }

    [Theory]
    [InlineData(2, 10, null, "many points")]
    [InlineData(20, 10, 1, "many points")]
    [InlineData(50, 100, 100, "many points")]
    [InlineData(1, 3000, null, "more than 0.5 s ahead")]
    [InlineData(1, 10, 500, "stamped further back")]
    [InlineData(0, 10, null, "no points")]
    public void A_planned_or_stale_trajectory_is_refused_with_its_reason(int points, int apart, int? age, string cause)
    {
        Rig rig = Start();
        rig.Send("nominal_command", Trajectory(rig.Now - age * 1_000_000L ?? 0, points, apart));
        rig.Pass(20);
        Assert.Contains(cause, rig.Last.Result.Reason);
        Assert.Equal([0, 0], rig.Last.Command);
    }

    [Fact]
    public void A_velocity_arm_takes_the_velocities_and_can_answer_with_a_joint_state()
    {
        Rig rig = Start("model.interface:=velocity", "command.message:=JointState");
        rig.Send("nominal_command", Trajectory(0, points: 1, 10));
        var sent = (JointState)rig.Published[^1];
        Assert.Equal(["a", "b"], sent.Name);
        Assert.Equal([-3, 3], sent.Velocity);
        Assert.Empty(sent.Position);
    }

    [Fact]
    public void A_joint_state_as_a_command_must_name_every_joint()
    {
        Rig rig = Start("nominal.message:=JointState");
        rig.Send("nominal_command", ArmRig.JointState(0, ["b", "gripper"], 0.2, 0.3));
        Assert.Contains("does not name the joint 'a'", rig.Stage.Nominal.LastRejection?.Text);
        rig.Send("nominal_command", ArmRig.JointState(0, ["b", "gripper", "a"], 0.2, 0.3, 0.1));
        Assert.Equal([0.1, 0.2], rig.Last.Command);
    }
}
