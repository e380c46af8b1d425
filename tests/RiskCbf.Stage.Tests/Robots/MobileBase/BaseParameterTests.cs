using RiskCbf.MobileBase;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

public class BaseParameterTests
{
    [Theory]
    [InlineData(0.8, "")]
    [InlineData(0.7, "robot_radius: 0.3")]
    [InlineData(0.79, "footprint_padding: 0.01")]
    [InlineData(0.6, "footprint: '[ [0.4, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.4, -0.2] ]', robot_radius: 0.3")]
    [InlineData(0.6, "footprint: [[0.4, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.4, -0.2]]")]
    [InlineData(0.6, "footprint: [0.4, 0, -0.3, 0.2, -0.3, -0.2]")]
    [InlineData(0.7, "footprint: '[]', robot_radius: 0.3")]
    public void The_outline_is_read_in_our_spelling_and_in_Nav2s(double gapAtOneMetre, string shape)
    {
        var model = (MobileBaseModel)Read($"model: {{type: mobile_base, {shape}}}").Model;
        Assert.Equal(gapAtOneMetre, model.Footprint.Distance(1, 0), 1e-12);
    }

    [Theory]
    [InlineData(
        "model: {footprint: [1, 1, -1, -1, -1, 1, 1, -1]}", "own.yaml:1: 'model.footprint' has edges that cross")]
    [InlineData("model: {drive: ackermann}", "'model.min_turning_radius' is required")]
    [InlineData("model: {min_turning_radius: 1.0}", "is only for model.drive: ackermann")]
    [InlineData("alpha: 0.9, time_constant: 0.5", "'time_constant' and 'alpha' are both set")]
    [InlineData("disturbance: {at_speed: [1.0]}", "'disturbance.at_speed' has 1 values, but needs 2")]
    [InlineData("laser: {range_bias_stddev: 0.5}", "it is a part of range_stddev")]
    [InlineData("laser: {ignore: ['[0, 1, 2]']}", "a polygon is a string like")]
    [InlineData("laser: {ignore: '[[0, 0], [1, 1], [2, 2]]'}", "'laser.ignore' has no area")]
    [InlineData("model: {footprint: '[[1, 1, 0], [0, 1, 0], [1, 0, 0]]'}", "'model.footprint' has rows of 3")]
    [InlineData("model: {deceleration: -2.5}", "'model.deceleration' must be above 0")]
    [InlineData("laser: {pose: [0.1, 0.0]}", "'laser.pose' has 2 values")]
    [InlineData("laser: {topic: front scan}", "'laser.topic' is 'front scan', but a name has only letters")]
    [InlineData("fallback: {command: [-0.1, 0.0]}", "never sets a base in motion")]
    [InlineData("input: {min: [0.1, -1.0]}", "'input.min' must not be above 0")]
    [InlineData("command: {message: Float64MultiArray}", "geometry_msgs/msg/TwistStamped")]
    [InlineData("model: {type: pendulum}, disturbance: {stddev: [0, 0]}",
        "'laser.type' is scan, which needs model.type: mobile_base")]
    public void A_bad_setting_is_refused_by_name(string yaml, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(yaml)).Message);

    [Theory]
    [InlineData("dt: 0.2, time_constant: 0.5", 0.6703200460356393)]
    [InlineData("time_constant: 0", 0)]
    [InlineData("alpha: 0.7", 0.7)]
    public void A_time_constant_gives_alpha_for_the_step(string yaml, double alpha) =>
        Assert.Equal(alpha, Read(yaml).Options.Alpha, 1e-15);

    [Fact]
    public void A_step_that_stands_alone_keeps_a_geofence_and_refuses_to_ignore_a_laser()
    {
        Assert.Contains("needs laser scans",
            Assert.Throws<InputException>(() => new LockstepStage(Read("dt: 0.05"))).Message);

        var fenced = new LockstepStage(
            Read("safe_sets: [fence], fence: {type: half_space, normal: [-1, 0, 0], offset: 0}"));
        Assert.Equal(StepStatus.Unchanged, fenced.Step([-9, 0, 0], [1, 0.5]).Result.Status);
        fenced.Reset();
        StepReport atFence = fenced.Step([0, 0, 0], [1, 0.5]);
        Assert.Equal(StepStatus.Relaxed, atFence.Result.Status);
        Assert.Equal([0, 0.5], atFence.Command);
    }

    private static FilterSetup Read(string parameters)
    {
        var sources = ParameterSources.Load(Repository.PathOf("config/mobile_base.yaml"));
        sources.AddText("own.yaml", $"safety_filter: {{ros__parameters: {{{parameters}}}}}");
        return FilterSetup.ReadForNode(new ParameterReader(sources.For(FilterSetup.NodeName)));
    }
}
