using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.Generic;

public class AngleTests
{
    private const string Turntable = """
        dt: 0.05
        alpha: 0.0
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.0]}
        model: {type: expression, states: [yaw], inputs: [turn], next: [yaw + turn], angles: [yaw]}
        safe_sets: [sector]
        sector: {type: box, min: [2.5], max: [3.8]}
        fallback: {command: [0.0]}
        """;

    [Fact]
    public void An_error_across_the_wrap_is_taken_the_short_way_round()
    {
        var error = new double[1];
        Rig.Read(Turntable).Robot.CreatePredictionError().Subtract([3.1], [3.15], [3.16 - Math.Tau], error);
        Assert.Equal(0.01, error[0], 1e-12);
    }

    [Fact]
    public void A_box_may_cross_the_value_at_which_the_angle_wraps()
    {
        var rig = new Rig(Turntable);
        rig.State(3.7 - Math.Tau);
        rig.Nominal(0.5);
        Assert.Equal(0.1, rig.Last.Command[0], 1e-9);
    }

    [Theory]
    [InlineData("model.angles:=[jaw]", "has 'jaw', but the states are yaw")]
    [InlineData("sector.min:=[1.0, 2.0]", "has 2 values, but needs 1")]
    public void A_mistake_is_named(string rule, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Rig.Read(Turntable, rule)).Message);
}
