namespace RiskCbf.Arm.Motion;

/// <summary>
/// How an arm with limited acceleration stops: all joints slow down in proportion, as fast as the one that needs
/// longest. So it stops along a straight line in joint space, and a later stop stays on the line that was checked.
/// </summary>
/// <param name="maxAcceleration">For each joint. It may be infinite.</param>
/// <param name="dt">The time between commands.</param>
internal sealed class Braking(double[] maxAcceleration, double dt)
{
    public bool IsLimited { get; } = maxAcceleration.Any(double.IsFinite);

    /// <summary>The most that a joint's velocity may change in some time.</summary>
    public double MaxChange(int joint, double seconds) =>
        double.IsFinite(maxAcceleration[joint]) ? maxAcceleration[joint] * seconds : double.PositiveInfinity;

    /// <summary>How many steps of braking a velocity needs. It need not be a whole number.</summary>
    public double StepsToStop(ReadOnlySpan<double> velocity) => StepsToStop(velocity, out _);

    /// <summary>Writes the velocity after braking for some time.</summary>
    public void Brake(ReadOnlySpan<double> velocity, double seconds, Span<double> slower)
    {
        double duration = StepsToStop(velocity) * dt;
        double share = duration > seconds ? 1 - seconds / duration : 0;
        for (int joint = 0; joint < velocity.Length; joint++)
        {
            // Adding zero turns a negative zero into a plain one.
            slower[joint] = share * velocity[joint] + 0.0;
        }
    }

    /// <summary>
    /// The way to a stop after a velocity has had its step, divided by that velocity. For a stop in n steps, it is
    /// <c>dt Σ (1 − k/n)</c> over the whole numbers k from 1 to n.
    /// </summary>
    public double CoastingTime(ReadOnlySpan<double> velocity) => CoastingTime(velocity, out _, out _);

    /// <summary>The same, with its derivative in the one joint's velocity that it depends on.</summary>
    public double CoastingTime(ReadOnlySpan<double> velocity, out int slowestJoint, out double derivative)
    {
        double steps = StepsToStop(velocity, out slowestJoint);
        double whole = Math.Floor(steps);
        if (whole == 0)
        {
            derivative = 0;
            return 0;
        }

        double lost = whole * (whole + 1) / (2 * steps);
        derivative = dt * lost / velocity[slowestJoint];
        return dt * (whole - lost);
    }

    /// <summary>The speed at which a joint may go for one step, and still stop within a distance.</summary>
    public double SpeedToStopWithin(int joint, double distance)
    {
        double change = MaxChange(joint, dt);
        if (distance <= change * dt)
        {
            return distance / dt;
        }

        // The inverse of CoastingTime. With m whole steps of braking, the distance is dt (m + 1)(v − m change / 2).
        double whole = Math.Floor(Math.Sqrt(0.25 + 2 * distance / (change * dt)) - 0.5);
        return distance / (dt * (whole + 1)) + whole * change / 2;
    }

    /// <summary>Writes the velocity that goes from one straight towards another, as far as the time allows.</summary>
    public void Approach(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double seconds, Span<double> velocity)
    {
        double share = 1;
        for (int joint = 0; joint < from.Length; joint++)
        {
            double change = Math.Abs(to[joint] - from[joint]);
            if (change * share > MaxChange(joint, seconds))
            {
                share = MaxChange(joint, seconds) / change;
            }
        }

        for (int joint = 0; joint < from.Length; joint++)
        {
            velocity[joint] = share == 1 ? to[joint] : from[joint] + share * (to[joint] - from[joint]);
        }
    }

    private double StepsToStop(ReadOnlySpan<double> velocity, out int slowestJoint)
    {
        double longest = 0;
        slowestJoint = 0;
        for (int joint = 0; IsLimited && joint < velocity.Length; joint++)
        {
            double duration = Math.Abs(velocity[joint]) / maxAcceleration[joint];
            if (duration > longest)
            {
                longest = duration;
                slowestJoint = joint;
            }
        }

        return longest / dt;
    }
}
