using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>A velocity that follows its command at limited rates. A rate is infinite if it follows at once.</summary>
internal readonly record struct Ramp(double Acceleration, double Deceleration)
{
    /// <summary>Moves a velocity towards its target for some seconds, and returns the distance covered.</summary>
    public double Follow(ref double velocity, double target, double seconds)
    {
        if (velocity == target)
        {
            return velocity * seconds;
        }

        // To reverse, it first brakes to rest.
        double distance = 0;
        bool isBraking = velocity * (target - velocity) < 0;
        if (isBraking)
        {
            distance += Approach(ref velocity, velocity * target > 0 ? target : 0, Deceleration, ref seconds);
        }

        if (seconds > 0)
        {
            distance += Approach(ref velocity, target, Acceleration, ref seconds);
        }

        return distance + velocity * seconds;
    }

    /// <summary>Changes the velocity until it reaches the goal or the time is used up. Returns the distance.</summary>
    private static double Approach(ref double velocity, double goal, double rate, ref double secondsLeft)
    {
        double start = velocity;
        double needed = Math.Abs(goal - start) / rate;
        double used = Math.Min(needed, secondsLeft);
        velocity = needed <= secondsLeft ? goal : start + Math.CopySign(rate * used, goal - start);
        secondsLeft -= used;
        return (start + velocity) / 2 * used;
    }
}

/// <summary>The ramp of one of a robot's velocities.</summary>
internal sealed record AxisRamp(VelocityAxis Axis, Ramp Ramp);
