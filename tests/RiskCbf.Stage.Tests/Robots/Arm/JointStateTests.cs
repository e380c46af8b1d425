using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary>Joint states as real drivers send them: in parts, wrapped, or wrong.</summary>
public class JointStateTests
{
    private const string Arm = """
        dt: 0.01
        alpha: 0.9
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.0, 0.0]}
        model: {type: joints, joints: [lift, spin], interface: position}
        """;

    private static readonly string[] Joints = ["lift", "spin"];

    private static readonly string[] Limits =
        ["model.min_position:=[-2, -.inf]", "model.max_position:=[2, .inf]", "model.max_speed:=[1, 2]"];

    private static double[][] Sent(Rig rig) =>
        [.. rig.Published.Select(each => ((Float64MultiArray)each).Data.ToArray())];

    /// <summary>The arm follows a ramp for a second, and is then left to be held for another.</summary>
    private static Rig Run(Func<int, double[], double[]?> report, params string[] rules)
    {
        var rig = new Rig(Arm, [.. Limits, .. rules]);
        double[] position = [1, 2.5];
        for (int step = 0; step < 200; step++)
        {
            rig.Now += 10_000_000;
            if (report(step, position) is { } reported)
            {
                rig.Deliver("state", ArmRig.JointState(rig.Now, Joints, reported));
            }

            if (step < 100)
            {
                rig.Deliver("nominal_command", Rig.ArrayOf(1 + 0.005 * step, 2.5 + 0.015 * step));
            }

            rig.Stage.Tick();
            position = Sent(rig)[^1];
        }

        return rig;
    }

    private static void AssertNoJump(Rig rig)
    {
        double[][] sent = Sent(rig);
        foreach (var (before, after) in sent.Zip(sent.Skip(1)))
        {
            Assert.InRange(after[0] - before[0], -0.12, 0.12);
            Assert.InRange(after[1] - before[1], -0.14, 0.14);
        }
    }

    [Theory]
    [InlineData(50, 1, 0)]
    [InlineData(50, 1, 5)]
    [InlineData(50, 4, 0)]
    [InlineData(50, 30, 0)]
    [InlineData(50, 150, -9)]
    [InlineData(109, 3, 0)]
    [InlineData(150, 1, 0)]
    [InlineData(130, 40, 0)]
    public void No_position_command_jumps_when_the_states_are_wrong_for_a_while(int first, int count, double wrong)
    {
        string[][] variants = [[], ["model.retreat:=false"], ["model.max_acceleration:=[50, 50]"]];
        foreach (string[] rules in variants)
        {
            Rig rig = Run((step, truth) => step >= first && step < first + count ? [wrong, wrong] : truth, rules);
            AssertNoJump(rig);
            Assert.All(Sent(rig), command => Assert.InRange(command[0], 1, 1.52));
            if (count < 5)
            {
                Reference.AssertClose([1.495, 3.985], Sent(rig)[^1], 0.02);
            }
        }
    }

    [Fact]
    public void No_position_command_jumps_when_a_driver_comes_back_with_zeros()
    {
        Rig rig = Run((step, truth) => step switch
        {
            < 20 => truth,
            < 170 => null,
            _ => [0, 0],
        });
        AssertNoJump(rig);
        Assert.False(rig.Last.Sent);
    }

    [Fact]
    public void A_controller_that_was_held_up_may_catch_up_with_its_command_at_once()
    {
        double[] heldUp = [];
        Rig rig = Run((step, truth) =>
        {
            heldUp = step <= 20 ? truth : heldUp;
            return step is > 20 and < 40 ? heldUp : truth;
        });
        Assert.Equal(0, rig.Stage.State.Rejected);
        Reference.AssertClose([1.495, 3.985], Sent(rig)[^1], 1e-9);
    }

    [Fact]
    public void No_position_command_jumps_whatever_random_states_say()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            double size = 0.02 * (1 + seed * seed);
            AssertNoJump(Run((step, truth) => step == 0 ? truth : [.. truth.Select(Spoil)]));

            double Spoil(double position) => position + size * random.Next(-1, 2);
        }
    }

    [Fact]
    public void A_joint_whose_position_wraps_follows_its_commands_and_is_held_where_they_end()
    {
        Rig rig = Run((_, truth) => [truth[0], Math.IEEERemainder(truth[1], Math.Tau)]);
        Assert.All(rig.Reports.Take(100), report => Assert.Equal(StepStatus.Unchanged, report.Result.Status));
        Reference.AssertClose([1.495, 3.985], Sent(rig)[^1], 1e-9);
        Assert.True(rig.Last.Sent);
    }

    [Fact]
    public void A_command_for_a_declared_angle_goes_the_short_way_round()
    {
        var rig = new Rig(Arm, [.. Limits, "model.angles:=[spin]"]);
        rig.Send("state", ArmRig.JointState(rig.Now, Joints, 0, 3.14));
        rig.Now += 10_000_000;
        rig.Send("nominal_command", Rig.ArrayOf(0, -3.14));
        Assert.Equal(Math.Tau - 3.14, rig.Last.Command[1], 1e-9);
    }

    [Fact]
    public void A_stray_state_neither_frees_a_velocity_command_nor_starts_a_retreat()
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=velocity"]);
        foreach (double reported in new[] { 2, 0, 2, 3, 2, 0, 0 })
        {
            rig.Now += 10_000_000;
            rig.Send("state", ArmRig.JointState(rig.Now, Joints, reported, 0));
            rig.Send("nominal_command", Rig.ArrayOf(1, 0));
            Assert.Equal(0, rig.Last.Command[0], 1e-9);
        }

        Assert.Contains("second publisher", rig.Last.Result.Reason);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Joint_states_may_come_in_parts_and_are_as_old_as_the_oldest(bool isStamped)
    {
        var rig = new Rig(Arm, [.. Limits, "model.interface:=velocity"]);
        void Step(params string[] parts)
        {
            rig.Now += 10_000_000;
            foreach (string joint in parts)
            {
                rig.Send("state", ArmRig.JointState(isStamped ? rig.Now : 0, [joint, "gripper"], 1.99, 0));
            }

            rig.Send("nominal_command", Rig.ArrayOf(1, 1));
        }

        Step("spin");
        Assert.Contains("does not name the joint 'lift'", rig.Last.Result.Reason);
        for (int step = 0; step < 30; step++)
        {
            Step(step % 5 == 0 ? ["lift", "spin"] : ["spin"]);
            Reference.AssertClose([0.1, 1], rig.Last.Command, 1e-9);
        }

        for (int step = 0; step < 6; step++)
        {
            Step("spin");
        }

        Assert.Equal([0, 0], rig.Last.Command);
        Assert.Contains("does not name the joint 'lift'", rig.Last.Result.Reason);
    }
}
