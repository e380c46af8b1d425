using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>The extremes of how a base may answer a command, when only its braking is guaranteed.</summary>
internal enum CommandResponse
{
    /// <summary>Speed and turn rate both rise at once, and fall at their limits. This path is the longest.</summary>
    Instant,

    /// <summary>
    /// A turn starts at the angular limit, and ends at once. This path is the straightest. A speed that is told to
    /// reverse does so at once, since a base may brake harder than it promised.
    /// </summary>
    SlowTurn,

    /// <summary>The speed rises only at the base's acceleration. This path is the most curved.</summary>
    SlowStart,
}

/// <summary>A velocity that changes at a constant rate.</summary>
/// <param name="Start">The velocity after any instant change.</param>
/// <param name="Target">The velocity at which the ramp ends.</param>
/// <param name="LinearTime">The seconds until the linear velocity reaches its target.</param>
/// <param name="AngularTime">The same for the turn rate.</param>
internal readonly record struct VelocityRamp(Velocity2 Start, Velocity2 Target, double LinearTime, double AngularTime)
{
    public bool IsConstant => LinearTime == 0 && AngularTime == 0;

    /// <summary>The next ramp of a base with this velocity and this command.</summary>
    public static VelocityRamp Following(
        Velocity2 command, Velocity2 velocity, CommandResponse response, MobileBaseModel model)
    {
        AxisRamp yaw = response == CommandResponse.SlowTurn
            ? DecelerateInstantly(velocity.Yaw, command.Yaw)
            : AccelerateInstantly(velocity.Yaw, command.Yaw);
        AxisRamp x;
        AxisRamp y;
        double linearRate = model.Deceleration;
        if (response == CommandResponse.SlowStart)
        {
            // It first brakes whatever must slow down, and only then speeds up.
            x = new(velocity.X, ClampBetweenZeroAnd(command.X, velocity.X));
            y = new(velocity.Y, ClampBetweenZeroAnd(command.Y, velocity.Y));
            if (x.Target == x.Start && y.Target == y.Start)
            {
                x = new(velocity.X, command.X);
                y = new(velocity.Y, command.Y);
                linearRate = model.Acceleration;
            }
        }
        else if (response == CommandResponse.SlowTurn)
        {
            x = ReverseInstantly(velocity.X, command.X);
            y = ReverseInstantly(velocity.Y, command.Y);
        }
        else
        {
            x = AccelerateInstantly(velocity.X, command.X);
            y = AccelerateInstantly(velocity.Y, command.Y);
        }

        if (model.Drive == Drive.Ackermann)
        {
            double curvature = Curvature(command, velocity, response, model.MinTurningRadius);
            double time = Math.Abs(x.Start - x.Target) / linearRate;
            return new(new(x.Start, 0, curvature * x.Start), new(x.Target, 0, curvature * x.Target), time, time);
        }

        return new(
            Start: new(x.Start, y.Start, yaw.Start),
            Target: new(x.Target, y.Target, yaw.Target),
            LinearTime: new Velocity2(x.Start - x.Target, y.Start - y.Target, 0).Speed / linearRate,
            AngularTime: Math.Abs(yaw.Start - yaw.Target) / model.AngularDeceleration);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Velocity2 At(double time)
    {
        double linearShareLeft = time < LinearTime ? 1 - time / LinearTime : 0;
        double angularShareLeft = time < AngularTime ? 1 - time / AngularTime : 0;
        return new(
            Target.X + linearShareLeft * (Start.X - Target.X),
            Target.Y + linearShareLeft * (Start.Y - Target.Y),
            Target.Yaw + angularShareLeft * (Start.Yaw - Target.Yaw));
    }

    /// <summary>Shortens a time so that it ends no later than the linear or the angular ramp.</summary>
    public double LimitToFirstEnd(double time)
    {
        if (LinearTime > 0)
        {
            time = Math.Min(time, LinearTime);
        }

        if (AngularTime > 0)
        {
            time = Math.Min(time, AngularTime);
        }

        return time;
    }

    /// <summary>
    /// A car's turn rate falls with its speed. Its steering either follows the command at once and stays there for a
    /// stop, or follows it at once and centres for a stop, or does not move at all.
    /// </summary>
    private static double Curvature(Velocity2 command, Velocity2 velocity, CommandResponse response, double minRadius)
    {
        double commanded = command.X == 0 ? 0 : command.Yaw / command.X;
        double present = velocity.X == 0 ? commanded : velocity.Yaw / velocity.X;
        double curvature = response switch
        {
            CommandResponse.Instant => command.X == 0 ? present : commanded,
            CommandResponse.SlowTurn => commanded,
            _ => present,
        };
        return Math.Clamp(curvature, -1 / minRadius, 1 / minRadius);
    }

    private static double ClampBetweenZeroAnd(double command, double velocity) =>
        Math.Clamp(velocity, Math.Min(command, 0), Math.Max(command, 0));

    /// <summary>Only braking takes time. A reversal first brakes to zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static AxisRamp AccelerateInstantly(double velocity, double command)
    {
        bool speedsUp = velocity * command >= 0 && Math.Abs(command) >= Math.Abs(velocity);
        double start = speedsUp ? command : velocity;
        return new(start, Target: start * command > 0 ? command : 0);
    }

    /// <summary>Only braking without a reversal takes time.</summary>
    private static AxisRamp ReverseInstantly(double velocity, double command) =>
        AccelerateInstantly(velocity * command < 0 ? 0 : velocity, command);

    /// <summary>Only speeding up takes time.</summary>
    private static AxisRamp DecelerateInstantly(double velocity, double command) =>
        new(ClampBetweenZeroAnd(command, velocity), Target: command);

    private readonly record struct AxisRamp(double Start, double Target);
}
