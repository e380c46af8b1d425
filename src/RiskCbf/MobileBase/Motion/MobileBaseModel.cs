using RiskCbf.Models;

namespace RiskCbf.MobileBase;

internal enum Drive
{
    /// <summary>It moves forwards and backwards, and turns.</summary>
    Differential,

    /// <summary>It also moves sideways.</summary>
    Omnidirectional,

    /// <summary>It steers like a car, and cannot turn on the spot.</summary>
    Ackermann,
}

/// <summary>
/// A base that follows velocity commands after a delay. It may speed up at once, and slows down at least as fast as
/// its limits say. As a <see cref="Model"/> it is the kinematics alone, which gives names to sets over (x, y, yaw).
/// </summary>
internal sealed class MobileBaseModel : Model
{
    public const double MaxDelay = 2;

    public MobileBaseModel(
        Drive drive, Footprint footprint, double dt, double delay, double deceleration, double angularDeceleration)
        : base(["x", "y", "yaw"], drive == Drive.Omnidirectional ? ["vx", "vy", "wz"] : ["vx", "wz"])
    {
        Configured = this;
        Drive = drive;
        Footprint = footprint;
        Dt = Require.Positive(dt, "dt");
        Delay = Require.NotNegative(delay, "model.delay");
        Require.That(delay <= MaxDelay, "model.delay", $"must be at most {MaxDelay} s, but is {delay}");
        Deceleration = Require.Positive(deceleration, "model.deceleration");
        AngularDeceleration = Require.Positive(angularDeceleration, "model.angular_deceleration");

        // The drift is the identity. The gain depends on the heading, which NaN stands for.
        double[] gain = [.. Enumerable.Repeat(double.NaN, StateCount * InputCount)];
        Structure = new([1, 0, 0, 0, 1, 0, 0, 0, 1], gain, new double[StateCount]);
    }

    /// <summary>This model, or the one that it is an <see cref="AdaptableCopy"/> of.</summary>
    public MobileBaseModel Configured { get; }

    public Drive Drive { get; }

    /// <summary>The configured outline. A topic may change the one in force, which the base's memory holds.</summary>
    public Footprint Footprint { get; }

    public double Dt { get; }

    /// <summary>Seconds from sending a command until it takes effect.</summary>
    public double Delay { get; private set; }

    public double Deceleration { get; private set; }

    public double AngularDeceleration { get; private set; }

    /// <summary>How fast it speeds up if it does not do so at once. The deceleration, unless it is set.</summary>
    public double Acceleration
    {
        get => field > 0 ? field : Deceleration;
        init => field = Require.Positive(value, "model.acceleration");
    }

    /// <summary>The tightest turn of an Ackermann drive, in metres. Zero for the others.</summary>
    public double MinTurningRadius { get; init; }

    /// <summary>The velocity at which the disturbance is as stated. Null if it is the same at all.</summary>
    public (double Speed, double TurnRate)? NoiseAt { get; init; }

    internal override ModelStructure Structure { get; }

    /// <summary>A copy for one filter alone, which may <see cref="Worsen"/> it.</summary>
    public MobileBaseModel AdaptableCopy() => (MobileBaseModel)MemberwiseClone();

    /// <summary>Sets the latency and the braking in force, relative to the configured ones. Only for a copy.</summary>
    public void Worsen(double extraDelay, double decelerationShare, double angularDecelerationShare)
    {
        Delay = Math.Min(Configured.Delay + extraDelay, MaxDelay);
        Deceleration = decelerationShare * Configured.Deceleration;
        AngularDeceleration = angularDecelerationShare * Configured.AngularDeceleration;
    }

    /// <summary>The velocity without its sideways part, unless the drive has one.</summary>
    public Velocity2 WithoutSideways(Velocity2 velocity) =>
        Drive == Drive.Omnidirectional ? velocity : velocity with { Y = 0 };

    /// <summary>The command with a turn no tighter than the drive can make.</summary>
    public Velocity2 WithinTurningRadius(Velocity2 command)
    {
        double maxTurnRate = MinTurningRadius > 0 ? command.Speed / MinTurningRadius : double.PositiveInfinity;
        return command with { Yaw = Math.Clamp(command.Yaw, -maxTurnRate, maxTurnRate) };
    }

    /// <summary>One value for each input as a velocity.</summary>
    public Velocity2 ToVelocity(ReadOnlySpan<double> input) =>
        new(input[0], Drive == Drive.Omnidirectional ? input[1] : 0, input[^1]);

    public void ToInput(Velocity2 velocity, Span<double> input)
    {
        input[0] = velocity.X;
        input[^1] = velocity.Yaw;
        if (Drive == Drive.Omnidirectional)
        {
            input[1] = velocity.Y;
        }
    }

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        var (sin, cos) = Math.SinCos(x[2]);
        x.CopyTo(drift);
        ToInput(new(cos * Dt, -sin * Dt, 0), gain[..InputCount]);
        ToInput(new(sin * Dt, cos * Dt, 0), gain.Slice(InputCount, InputCount));
        ToInput(new(0, 0, Dt), gain[(2 * InputCount)..]);
    }
}
