using RiskCbf.MobileBase;
using RiskCbf.Nodes.Monitoring.Errors;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>
/// A base's error is in its own frame: the way that it went less the way that it was told to, along arcs. So the mean
/// over dt is a velocity that adds to the command's, as <see cref="StoppingPath"/> takes it.
/// </summary>
internal sealed class BaseMotion(MobileBaseModel model) : Motion(model)
{
    // The velocity of a base that follows its commands no faster than the filter allows for.
    private Velocity2 _lagging;

    public override double Delay => model.Delay;

    public override bool HasDelay => true;

    public override string Caveat => "These errors are those of odometry against the commands, speeding up and braking "
        + "included. Wheel odometry does not show slip, so do not go below what you know of that.";

    public override IReadOnlyList<string> Names { get; } = ["forward", "left", "yaw"];

    public override string DescribeRate(int state, double rate) =>
        $"{rate.ToString(Math.Abs(rate) < 0.05 ? "G2" : "F2", null)} {(state < 2 ? "m/s" : "rad/s")}";

    public override void Advance(Span<double> state, ReadOnlySpan<double> input, double steps, Span<double> allowance)
    {
        Velocity2 command = model.ToVelocity(input);
        double time = steps * model.Dt;
        (state[0], state[1], state[2]) = PoseOf(state).After(command, time);

        double dx = command.X - _lagging.X, dy = command.Y - _lagging.Y, turn = command.Yaw - _lagging.Yaw;
        allowance[0] += Math.Abs(dx) * time;
        allowance[1] += Math.Abs(dy) * time;
        allowance[2] += Math.Abs(turn) * time;
        double limit = dx * _lagging.X + dy * _lagging.Y < 0 ? model.Deceleration : model.Acceleration;
        double left = Math.Max(1 - limit * time / double.Hypot(dx, dy), 0), most = model.AngularDeceleration * time;
        _lagging = new(command.X - left * dx, command.Y - left * dy, _lagging.Yaw + Math.Clamp(turn, -most, most));
    }

    public override void Subtract(
        ReadOnlySpan<double> start, ReadOnlySpan<double> predicted, ReadOnlySpan<double> reached, Span<double> error)
    {
        // The prediction's yaw is not wrapped, so it tells a turn of more than π from the short way round.
        double told = predicted[2] - start[2];
        error[2] = Pose2.Wrap(reached[2] - predicted[2]);
        var (went, meant) = (Arc(start, reached, told + error[2]), Arc(start, predicted, told));
        (error[0], error[1]) = (went.X - meant.X, went.Y - meant.Y);
    }

    /// <summary>The way forwards and to the left of the arc that joins two poses: the inverse of After.</summary>
    private static (double X, double Y) Arc(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double turn)
    {
        // Near a full circle the chord says nothing of the arc, so the stretch is capped at that of a half circle.
        double half = Math.Min(Math.Abs(turn), Math.PI) / 2, stretch = half == 0 ? 1 : half / Math.Sin(half);
        Pose2 chord = new Pose2(to[0], to[1], 0).SeenFrom(new(from[0], from[1], from[2] + turn / 2));
        return (chord.X * stretch, chord.Y * stretch);
    }

    private static Pose2 PoseOf(ReadOnlySpan<double> state) => new(state[0], state[1], state[2]);
}
