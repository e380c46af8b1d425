using static RiskCbf.Stage.Tests.Robots.Arm.CollisionTests;

namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary>An arm that finds itself past a limit, or within a clearance.</summary>
public class RetreatTests
{
    [Theory]
    [InlineData(Velocity, Limited)]
    [InlineData(Position, Limited)]
    [InlineData(Velocity, "model.max_speed:=[0.2, 0.2]")]
    [InlineData(Position, "model.max_speed:=[0.2, 0.2]")]
    public void An_arm_that_is_too_far_in_for_its_limits_retreats_within_them(string kind, string limit)
    {
        ArmRig inWall = AtWall(0, 0.35, kind, limit);
        ArmRig pastLimit = AtWall(3.1, 0.1, kind, limit);
        foreach (ArmRig arm in new[] { inWall, pastLimit })
        {
            arm.Drive(0, 0);
            Assert.Equal(StepStatus.Relaxed, arm.Result.Status);
            Repeat(150, () => arm.Drive(0, 0));
            Assert.InRange(arm.Acceleration, 0, limit == Limited ? 10 + 1e-6 : 20 + 1e-6);
        }

        Assert.InRange(inWall.BallToWall, 0.002, 0.005);
        Assert.InRange(pastLimit.Position[0], 2.99, 3 + 1e-6);
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    public void An_arm_in_contact_retreats_unless_it_is_told_not_to_and_can_always_be_driven_out(string kind)
    {
        ArmRig retreating = AtWall(0, 0.33, kind);
        Repeat(60, () => retreating.Drive(0, 0));
        Assert.InRange(retreating.BallToWall, 0.002, 0.003);

        ArmRig held = AtWall(0, 0.33, kind, "model.retreat:=false");
        Repeat(20, () => held.Drive(0, 0));
        Repeat(20, () => held.Drive(0, 1));
        Repeat(20, () => held.Drive(0, 1e-4));
        Assert.Equal(0.33, held.Position[1], 1e-7);
        Assert.Equal(StepStatus.Relaxed, held.Result.Status);
        Repeat(10, () => held.Drive(0, -0.01));
        Assert.Equal(0.329, held.Position[1], 1e-7);
    }

    [Theory]
    [InlineData(Velocity)]
    [InlineData(Position)]
    public void Without_retreat_a_joint_past_its_limit_moves_only_when_told_to_and_only_outwards(string kind)
    {
        ArmRig arm = AtWall(3.05, 0.1, kind, "model.retreat:=false");
        Repeat(20, () => arm.Drive(0, 0));
        Repeat(10, () => arm.Drive(1, 0.5));
        Reference.AssertClose([3.05, 0.15], arm.Position, 1e-7);
        Repeat(10, () => arm.Drive(-0.01, 0));
        Reference.AssertClose([3.049, 0.15], arm.Position, 1e-7);
    }

    [Fact]
    public void An_arm_does_not_swing_far_to_leave_what_it_touches_by_design()
    {
        // The rod's hub is in a box whose nearest face it can hardly move away from.
        ArmRig arm = AtWall(0.3, 0.1, Limited, "wall.size:=[0.1, 1.0, 1.0]", "wall.pose:=[-0.04, 0.0, 0.0]");
        Repeat(20, () => arm.Drive(0, 0));
        Assert.Equal(StepStatus.Relaxed, arm.Result.Status);
        Assert.Equal([0.3, 0.1], arm.Position);
    }

    [Fact]
    public void An_arm_does_not_flee_from_where_an_unknown_joint_may_have_put_a_link()
    {
        var arm = new ArmRig(
            ArmRig.Wall,
            ArmRig.Urdf,
            [0.6],
            "model.joints:=[swing]",
            "disturbance.stddev:=[0.0]",
            "model.max_acceleration:=[10]");
        Repeat(20, () => arm.Drive(0));
        Assert.Equal(StepStatus.Relaxed, arm.Result.Status);
        Assert.Equal([0.6], arm.Position);
    }
}
