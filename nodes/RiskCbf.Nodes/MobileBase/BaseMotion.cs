using RiskCbf.MobileBase;
using RiskCbf.Nodes.Monitoring.Errors;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>A base's error: where odometry went, less where the commands lead, in the body's frame.</summary>
internal sealed class BaseMotion(MobileBaseModel model) : Motion(model)
{
    // The velocity of a base that follows its commands no faster than the filter allows for.
    private Velocity2 lagging;

    public override double Delay => model.Delay;

    public override bool HasDelay => true;

    public override string Caveat => "These errors are those of odometry against the commands, speeding up and braking "
        + "included. Wheel odometry does not show slip, so do not go below what you know of that.";

    public override IReadOnlyList<string> Names { get; } = ["forward", "left", "yaw"];

    public override string DescribeRate(int state, double rate) => $"{rate:F2} {(state < 2 ? "m/s" : "rad/s")}";

    public override void Advance(Span<double> state, ReadOnlySpan<double> input, double steps, Span<double> allowance)
    {
        Velocity2 command = model.ToVelocity(input);
        double time = steps * model.Dt;
        (state[0], state[1], state[2]) = PoseOf(state).After(command, time);

        double dx = command.X - lagging.X, dy = command.Y - lagging.Y, turn = command.Yaw - lagging.Yaw;
        allowance[0] += Math.Abs(dx) * time;
        allowance[1] += Math.Abs(dy) * time;
        allowance[2] += Math.Abs(turn) * time;
        double limit = dx * lagging.X + dy * lagging.Y < 0 ? model.Deceleration : model.Acceleration;
        double left = Math.Max(1 - limit * time / double.Hypot(dx, dy), 0), most = model.AngularDeceleration * time;
        lagging = new(command.X - left * dx, command.Y - left * dy, lagging.Yaw + Math.Clamp(turn, -most, most));
    }

    public override void Subtract(
        ReadOnlySpan<double> start, ReadOnlySpan<double> predicted, ReadOnlySpan<double> reached, Span<double> error)
    {
        // The body's frame half-way through the move is the one that the error gathers in, on average.
        Pose2 expected = PoseOf(predicted), actual = PoseOf(reached);
        Pose2 offset = actual.SeenFrom(expected with { Yaw = PoseOf(start).Towards(actual, 0.5).Yaw });
        (error[0], error[1], error[2]) = (offset.X, offset.Y, Pose2.Wrap(actual.Yaw - expected.Yaw));
    }

    private static Pose2 PoseOf(ReadOnlySpan<double> state) => new(state[0], state[1], state[2]);
}
