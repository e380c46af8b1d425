using RiskCbf.MobileBase;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// A base's error is in its own frame: the distance that it drove less the distance that it was told to, along arcs.
/// So the mean over dt is a velocity that adds to the command's, as <see cref="StoppingPath"/> takes it.
/// </summary>
internal sealed class BasePredictionError(MobileBaseModel model) : PredictionError(model)
{
    private const int Forward = 0;
    private const int Left = 1;
    private const int Yaw = 2;

    // The velocity of a base that follows its commands as slowly as the filter allows for.
    private Velocity2 _slowestResponse;

    public override double? Delay => model.Delay;

    public override NoiseSpeed? NoiseSpeed => model.NoiseAt is var (speed, turnRate) ? new(speed, turnRate) : null;

    public override bool IsAdditive => false;

    public override string Caveat => "Wheel odometry does not show slip, so add what you know of that.";

    public override IReadOnlyList<VelocityAxis> VelocityAxes
    {
        get
        {
            var speedUp = new RateLimit(MobileBaseParameters.Acceleration.Name, model.Acceleration);
            var brake = new RateLimit(MobileBaseParameters.Deceleration.Name, model.Deceleration);
            var turn = new RateLimit(MobileBaseParameters.AngularDeceleration.Name, model.AngularDeceleration);
            var forward = new VelocityAxis(Input: 0, Forward, "m", speedUp, brake);
            var yaw = new VelocityAxis(model.InputCount - 1, Yaw, "rad", turn with { Parameter = null }, turn);
            return model.Drive == Drive.Omnidirectional
                ? [forward, forward with { Input = 1, Error = Left }, yaw]
                : [forward, yaw];
        }
    }

    public override IReadOnlyList<string> Names { get; } = ["forward", "left", "yaw"];

    public override double NoiseScale(int element, NoiseSpeed statedAt, double speed, double turnRate)
    {
        var velocity = new Velocity2(speed, 0, turnRate);
        var (linear, angular) = MotionNoise.Scales(velocity, (statedAt.Speed, statedAt.TurnRate), model.Footprint);
        return element == Yaw ? angular : linear;
    }

    public override string DescribeRate(int state, double rate)
    {
        string number = rate.ToString(Math.Abs(rate) < 0.05 ? "G2" : "F2", null);
        return state == Yaw ? $"{number} rad/s" : $"{number} m/s";
    }

    public override void Predict(Span<double> state, ReadOnlySpan<double> input, double steps, Span<double> allowance)
    {
        Velocity2 command = model.ToVelocity(input);
        double time = steps * model.Dt;
        (state[0], state[1], state[2]) = OdometryAdapter.PoseOf(state).After(command, time);

        allowance[Forward] += Math.Abs(command.X - _slowestResponse.X) * time;
        allowance[Left] += Math.Abs(command.Y - _slowestResponse.Y) * time;
        allowance[Yaw] += Math.Abs(command.Yaw - _slowestResponse.Yaw) * time;
        _slowestResponse = Accelerate(_slowestResponse, command, time);
    }

    public override void Subtract(
        ReadOnlySpan<double> start, ReadOnlySpan<double> predicted, ReadOnlySpan<double> reached, Span<double> error)
    {
        // The prediction's yaw is not wrapped, so it tells a turn of more than π from the short way round.
        double commandedTurn = predicted[Yaw] - start[Yaw];
        error[Yaw] = Pose2.Wrap(reached[Yaw] - predicted[Yaw]);
        var driven = ArcBetween(start, reached, commandedTurn + error[Yaw]);
        var commanded = ArcBetween(start, predicted, commandedTurn);
        error[Forward] = driven.Forward - commanded.Forward;
        error[Left] = driven.Left - commanded.Left;
    }

    /// <summary>The distances along the arc that joins two poses: the inverse of <see cref="Pose2.After"/>.</summary>
    private static (double Forward, double Left) ArcBetween(
        ReadOnlySpan<double> from, ReadOnlySpan<double> to, double turn)
    {
        // Near a full circle the chord says nothing of the arc, so the ratio is capped at that of a half circle.
        double halfTurn = Math.Min(Math.Abs(turn), Math.PI) / 2;
        double arcPerChord = halfTurn == 0 ? 1 : halfTurn / Math.Sin(halfTurn);
        Pose2 chord = new Pose2(to[0], to[1], 0).SeenFrom(new Pose2(from[0], from[1], from[Yaw] + turn / 2));
        return (chord.X * arcPerChord, chord.Y * arcPerChord);
    }

    /// <summary>The velocity after ramping towards a command at the model's limits.</summary>
    private Velocity2 Accelerate(Velocity2 velocity, Velocity2 command, double time)
    {
        double dx = command.X - velocity.X;
        double dy = command.Y - velocity.Y;
        bool isBraking = dx * velocity.X + dy * velocity.Y < 0;
        double limit = isBraking ? model.Deceleration : model.Acceleration;
        double shareLeft = Math.Max(1 - limit * time / double.Hypot(dx, dy), 0);

        double maxTurnChange = model.AngularDeceleration * time;
        double turnChange = Math.Clamp(command.Yaw - velocity.Yaw, -maxTurnChange, maxTurnChange);
        return new Velocity2(command.X - shareLeft * dx, command.Y - shareLeft * dy, velocity.Yaw + turnChange);
    }
}
