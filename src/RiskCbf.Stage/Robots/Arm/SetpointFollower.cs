using RiskCbf.Arm.Motion;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// Turns position commands into the velocity to ask for. With limited acceleration, heading straight for a distant
/// setpoint would overshoot it and swing. So the velocity is that of the setpoint, plus the speed from which the gap to
/// it can just be braked away. A setpoint that keeps within the limits is followed exactly.
/// </summary>
internal sealed class SetpointFollower(int joints)
{
    private readonly double[] _lastSetpoint = new double[joints];
    private bool _hasSetpoint;

    public void Reset() => _hasSetpoint = false;

    /// <summary>Writes the velocity, and returns whether it reaches the setpoint in this step.</summary>
    /// <param name="arm">The limits.</param>
    /// <param name="origin">The last command.</param>
    /// <param name="setpoint">The nominal command.</param>
    /// <param name="period">The seconds from the one to the other.</param>
    /// <param name="isStop">Whether the setpoint is the arm's own stop, which keeps within the limits already.</param>
    /// <param name="velocity">Receives the velocity.</param>
    public bool Follow(
        ArmSettings arm,
        ReadOnlySpan<double> origin,
        ReadOnlySpan<double> setpoint,
        double period,
        bool isStop,
        Span<double> velocity)
    {
        ReadOnlySpan<double> last = _hasSetpoint ? _lastSetpoint : setpoint;
        double leastShare = 1;
        for (int joint = 0; joint < joints && !isStop; joint++)
        {
            leastShare = Math.Min(leastShare, ShareToClose(arm, joint, last[joint] - origin[joint], period));
        }

        for (int joint = 0; joint < joints; joint++)
        {
            double gap = last[joint] - origin[joint];
            bool keepsDirection = arm.Correction == ArmCorrection.Scale || isStop;
            double share = keepsDirection ? leastShare : ShareToClose(arm, joint, gap, period);
            velocity[joint] = (setpoint[joint] - origin[joint] - (1 - share) * gap) / period;
        }

        setpoint.CopyTo(_lastSetpoint);
        _hasSetpoint = !isStop;
        return leastShare == 1;
    }

    /// <summary>How much of a gap a joint may close in this step, and still stop at its end.</summary>
    private static double ShareToClose(ArmSettings arm, int joint, double gap, double period)
    {
        double distance = Math.Abs(gap);
        return distance <= arm.Braking.MaxChange(joint, arm.Dt) * arm.Dt
            ? 1
            : Math.Min(arm.Braking.SpeedToStopWithin(joint, distance) * period / distance, 1);
    }
}
