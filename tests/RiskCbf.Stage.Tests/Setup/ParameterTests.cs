using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Setup;

public class ParameterTests
{
    [Theory]
    [InlineData("epsilon: 0.1", "epsilom: 0.1", "test.yaml:5", "'risk.epsilon'")]
    [InlineData("dt: 0.05", "dt: 0,05", "test.yaml:3", "'dt'")]
    [InlineData("alpha: 0.0", "alpha: 1.5", "test.yaml:4", "'alpha'")]
    [InlineData("alpha: 0.0", "", "test.yaml", "'alpha' is required")]
    [InlineData(
        "stddev: [0.0]", "covariance: [-1.0]", "test.yaml:6", "'disturbance.covariance' is not positive semidefinite")]
    [InlineData("stddev: [0.0]", "stddev: [0.0, 0.0]", "test.yaml:6", "'disturbance.stddev' has 2 values, but needs 1")]
    [InlineData("normal: [-1.0]", "normal: [0.0]", "test.yaml:9", "'wall.normal' is zero")]
    [InlineData("offset: 1.0", "offset: 1.0, level: 2.0", "test.yaml:9", "wall.level")]
    [InlineData("b: [1.0]", "b: [0.0]", "test.yaml:9", "'wall' cannot be enforced")]
    [InlineData("[wall]", "[input]", "test.yaml:8", "the filter's own parameters")]
    [InlineData("command: [0.0]", "command: [3.0]", "test.yaml:11", "outside that input's limits")]
    [InlineData("fallback: {command: [0.0]}", "", "test.yaml", "'fallback.command' is required")]
    [InlineData("dt: 0.05", "dt: 0.05\nstate: {message: Image}", "test.yaml:4", "sensor_msgs/msg/JointState")]
    [InlineData("dt: 0.05", "dt: 0.05\ninfeasible: {policy: penalty}", "test.yaml", "'infeasible.rho' is required")]
    public void A_mistake_is_refused_with_its_place_and_its_name(string good, string bad, string place, string cause)
    {
        string message = Assert.Throws<InputException>(() => Rig.Read(Rig.Line.Replace(good, bad))).Message;
        Assert.StartsWith(place + ":", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void The_expectation_needs_no_epsilon() => Assert.Same(
        RiskMeasure.Expectation, Rig.Read(Rig.Line.Replace("epsilon: 0.1", "measure: expectation")).Options.Risk);

    [Fact]
    public void Of_covariance_and_stddev_the_later_source_wins() =>
        Assert.Equal([4.0], Rig.Read(Rig.Line, "disturbance.covariance:=[4]").Options.Disturbance.Covariance.ToArray());

    [Fact]
    public void A_matrix_in_rows_must_have_the_models_shape() => Assert.Contains(
        "'model.a' has rows of 4",
        Assert.Throws<InputException>(() => Rig.Read(Rig.Line, "model.a:=[[1, 0, 0, 1]]", "model.b:=[1, 1]")).Message);
}
