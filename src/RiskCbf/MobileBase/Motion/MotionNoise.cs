using System.Runtime.CompilerServices;
using RiskCbf.Risk;

namespace RiskCbf.MobileBase;

/// <summary>How far a base strays as it moves, in its own frame.</summary>
/// <param name="model">The base.</param>
/// <param name="disturbance">Its error in one step.</param>
/// <param name="estimator">The errors that were seen, if the margins adapt to them.</param>
internal sealed class MotionNoise(
    MobileBaseModel model, Disturbance disturbance, DisturbanceEstimator? estimator = null)
{
    // Without disturbance.at_speed, odometry drifts at the full rate from these on, in m/s and rad/s.
    private const double DriftSpeed = 0.1;
    private const double DriftTurnRate = 0.2;

    // Below this share of disturbance.at_speed, an error is mostly odometry's rounding, and says nothing of slip.
    private const double LeastShareObserved = 0.3;

    private readonly DisturbanceInForce _inForce = new(disturbance, estimator);

    private PoseCovariance _perStep = PoseCovariance.FromRows(disturbance.Covariance);

    /// <summary>The disturbance's mean, as a velocity.</summary>
    public Velocity2 Drift { get; } =
        new(disturbance.Mean[0] / model.Dt, disturbance.Mean[1] / model.Dt, disturbance.Mean[2] / model.Dt);

    public bool Adapts => estimator is not null;

    /// <summary>How many times the stated standard deviations the errors of place and of heading have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Linear, double Angular) Scales(
        Velocity2 velocity, (double Speed, double TurnRate) statedAt, Footprint footprint)
    {
        // Wheels slip in a turn on the spot too, and a wheel that slips on a straight run also turns the base.
        double fastestWheel = Math.Max(velocity.Speed, Math.Abs(velocity.Yaw) * footprint.Circumradius);
        double angular = Math.Max(velocity.Speed / statedAt.Speed, Math.Abs(velocity.Yaw) / statedAt.TurnRate);
        return (fastestWheel / statedAt.Speed, angular);
    }

    /// <summary>Allows for correlation, and for the errors that were seen. Call it at the start of each step.</summary>
    /// <param name="seconds">How long the longest path lasts.</param>
    /// <param name="kappa">The margin, in standard deviations.</param>
    public void Update(double seconds, double kappa)
    {
        if (!_inForce.Varies)
        {
            return;
        }

        double steps = seconds / model.Dt;
        _inForce.Update(steps);
        Span<double> covariance = stackalloc double[Velocity2.Axes * Velocity2.Axes];
        _inForce.Covariance.CopyTo(covariance);

        // A bias counts as the noise that has as large a margin at the path's end, which needs no further paths.
        for (int axis = 0; axis < Velocity2.Axes && _inForce.HasBias && kappa > 0; axis++)
        {
            ref double variance = ref covariance[axis * Velocity2.Axes + axis];
            double stddev = Math.Sqrt(variance) + Math.Abs(_inForce.Bias[axis]) * Math.Sqrt(steps) / kappa;
            variance = stddev * stddev;
        }

        _perStep = PoseCovariance.FromRows(covariance);
    }

    /// <summary>Gives the estimator an error, scaled to one step at the stated speed. Returns whether it did.</summary>
    /// <param name="excess">How much faster than expected the base has moved.</param>
    /// <param name="velocity">How fast it was expected to move.</param>
    /// <param name="time">For how long.</param>
    /// <param name="followsLast">Whether that time began when the last error's ended.</param>
    public bool Observe(Velocity2 excess, Velocity2 velocity, double time, bool followsLast)
    {
        var (linear, angular) = Scales(velocity);
        double motion = model.NoiseAt is null ? Motion(velocity) : Math.Max(linear, angular);
        if (estimator is null || motion < LeastShareObserved)
        {
            return false;
        }

        Span<double> error = stackalloc double[Velocity2.Axes];
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            // The paths with and without the configured mean cover all that lies between them.
            double covered = Math.Clamp(excess[axis], Math.Min(Drift[axis], 0), Math.Max(Drift[axis], 0));
            double scale = Math.Max(axis < 2 ? linear : angular, LeastShareObserved);
            double perStep = disturbance.Mean[axis] + (excess[axis] - covered) * model.Dt / scale;

            // Noise averages out over several steps, and a bias does not.
            error[axis] = estimator.Mean[axis] + (perStep - estimator.Mean[axis]) * Math.Sqrt(time / model.Dt);
        }

        estimator.Add(error, followsLast);
        return true;
    }

    /// <summary>The covariance of the error that a motion adds to the pose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PoseCovariance Over(Velocity2 velocity, double time)
    {
        double steps = time / model.Dt;
        if (model.NoiseAt is null)
        {
            return PoseCovariance.Zero.AddScaled(steps, _perStep);
        }

        var (linear, angular) = Scales(velocity);
        return PoseCovariance.Zero.AddScaled(steps, _perStep.Scale(linear, angular));
    }

    /// <summary>
    /// The same for odometry's error, which a base that stands does not gather, whatever its disturbance is said to be.
    /// </summary>
    public PoseCovariance DriftOver(Velocity2 velocity, double time)
    {
        double share = model.NoiseAt is null ? Math.Min(Motion(velocity), 1) : 1;
        return Over(velocity, share * share * time);
    }

    private static double Motion(Velocity2 velocity) =>
        Math.Max(velocity.Speed / DriftSpeed, Math.Abs(velocity.Yaw) / DriftTurnRate);

    private (double Linear, double Angular) Scales(Velocity2 velocity) =>
        model.NoiseAt is { } statedAt ? Scales(velocity, statedAt, model.Footprint) : (1, 1);
}
