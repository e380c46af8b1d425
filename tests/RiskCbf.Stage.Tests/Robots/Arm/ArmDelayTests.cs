namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary>An arm that follows its velocity commands two steps late, as one behind ros2_control at 100 Hz.</summary>
public class ArmDelayTests
{
    private const string JointLimit = """
        dt: 0.01
        alpha: 0.5
        risk: {epsilon: 0.05}
        disturbance: {stddev: [0.0, 0.0]}
        model: {type: joints, joints: [swing, slide], interface: velocity, max_position: [1.0, 0.3]}
        """;

    /// <summary>Slides the ball outwards at full speed. Returns the furthest that it gets, and where it ends.</summary>
    private static (double Furthest, double Last) Slide(string parameters, params string[] rules)
    {
        var arm = new ArmRig(parameters, ArmRig.Urdf, [0, 0], rules);
        var onTheirWay = new Queue<double>([0, 0]);
        double slide = 0;
        double furthest = 0;
        for (int step = 0; step < 150; step++)
        {
            arm.Position = [0, slide];
            arm.Drive(0, 2);
            onTheirWay.Enqueue(arm.Velocity[1]);
            slide += ArmRig.Dt * onTheirWay.Dequeue();
            furthest = Math.Max(furthest, slide);
        }

        return (furthest, slide);
    }

    [Theory]
    [InlineData("model.max_acceleration:=[.inf, .inf]")]
    [InlineData("model.max_acceleration:=[10.0, 10.0]")]
    public void It_keeps_its_clearance_only_if_the_delay_is_stated(string braking)
    {
        Assert.True(Slide(ArmRig.Wall, braking, "alpha:=0.5").Furthest > 0.3);

        var (furthest, last) = Slide(ArmRig.Wall, braking, "alpha:=0.5", "model.delay:=0.02");
        Assert.InRange(furthest, 0.297, 0.298);
        Assert.InRange(last, 0.297, 0.298);
    }

    [Fact]
    public void It_keeps_a_joint_limit_only_if_the_delay_is_stated()
    {
        Assert.True(Slide(JointLimit).Furthest > 0.301);
        Assert.Equal(0.3, Slide(JointLimit, "model.delay:=0.02").Furthest, 1e-9);
    }
}
