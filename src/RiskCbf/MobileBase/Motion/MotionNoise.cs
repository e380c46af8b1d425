namespace RiskCbf.MobileBase;

/// <summary>How far a base strays as it moves, in its own frame.</summary>
internal sealed class MotionNoise(MobileBaseModel model, Disturbance disturbance)
{
    // Without disturbance.at_speed, odometry drifts at the full rate from these on, in m/s and rad/s.
    private const double DriftSpeed = 0.1;
    private const double DriftTurnRate = 0.2;

    private readonly PoseCovariance _perStep = PoseCovariance.FromRows(disturbance.Covariance);

    // No wheel is further from the origin than this.
    private readonly double _wheelOffset = model.Footprint.Circumradius;

    /// <summary>The covariance of the error that a motion adds to the pose.</summary>
    public PoseCovariance Over(Velocity2 velocity, double time)
    {
        double steps = time / model.Dt;
        if (model.NoiseAt is not var (speed, turnRate))
        {
            return PoseCovariance.Zero.AddScaled(steps, _perStep);
        }

        // Wheels slip in a turn on the spot too, and a wheel that slips on a straight run also turns the base.
        double linear = Math.Max(velocity.Speed, Math.Abs(velocity.Yaw) * _wheelOffset) / speed;
        double angular = Math.Max(velocity.Speed / speed, Math.Abs(velocity.Yaw) / turnRate);
        return PoseCovariance.Zero.AddScaled(steps, _perStep.Scale(linear, angular));
    }

    /// <summary>
    /// The same for odometry's error, which a base that stands does not gather, whatever its disturbance is said to be.
    /// </summary>
    public PoseCovariance DriftOver(Velocity2 velocity, double time)
    {
        double motion = Math.Max(velocity.Speed / DriftSpeed, Math.Abs(velocity.Yaw) / DriftTurnRate);
        double share = model.NoiseAt is null ? Math.Min(motion, 1) : 1;
        return Over(velocity, share * share * time);
    }
}
