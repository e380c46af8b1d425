namespace RiskCbf.MobileBase;

/// <summary>A disc around returns that were not there a moment ago, in odometry's frame.</summary>
/// <param name="X">The returns' centroid.</param>
/// <param name="Y">The returns' centroid.</param>
/// <param name="Radius">How far from it the furthest lies.</param>
/// <param name="Time">When they were measured.</param>
/// <param name="Count">How many they are.</param>
/// <param name="Variance">That of the centroid, along any direction.</param>
internal readonly record struct Detection(double X, double Y, double Radius, double Time, int Count, double Variance);

/// <summary>
/// One obstacle that may be moving, by a constant-velocity Kalman filter in odometry's frame. Both axes have the same
/// covariance.
/// </summary>
internal struct Track
{
    // The density of the white acceleration, in m²/s³. In one second, a velocity changes by 0.22 m/s.
    private const double AccelerationDensity = 0.05;

    // In m/s. A new track's velocity is zero, with this standard deviation.
    private const double InitialSpeedStdDev = 1.5;

    // A track is moving after this many detections, if its speed is at least this, and is known this well.
    private const int MinDetections = 3;
    private const double MinSpeed = 0.2;
    private const double MaxSpeedStdDev = 0.25;

    // A squared innovation above this many variances is a change of course. For two axes, 1 % of others are too.
    private const double ManoeuvreThreshold = 9.2;

    private double _positionVariance;
    private double _covariance;
    private double _velocityVariance;
    private int _detections;

    public double X { get; private set; }

    public double Y { get; private set; }

    public double VelocityX { get; private set; }

    public double VelocityY { get; private set; }

    public double Radius { get; private set; }

    /// <summary>The time of the last detection, at which the estimate holds.</summary>
    public double Time { get; private set; }

    /// <summary>The time of the scan that the last detection is from.</summary>
    public double ScanTime { get; set; }

    /// <summary>Once a track is moving, it stays so until it is dropped.</summary>
    public bool IsMoving { get; private set; }

    public readonly double Speed => double.Hypot(VelocityX, VelocityY);

    public static Track Start(in Detection detection) => new()
    {
        X = detection.X,
        Y = detection.Y,
        Radius = detection.Radius,
        Time = detection.Time,
        _positionVariance = detection.Variance,
        _velocityVariance = InitialSpeedStdDev * InitialSpeedStdDev,
        _detections = 1,
    };

    public readonly (double X, double Y) PositionAt(double time) =>
        (X + VelocityX * (time - Time), Y + VelocityY * (time - Time));

    /// <summary>The variance of <see cref="PositionAt"/>, along any direction.</summary>
    public readonly double VarianceAt(double time)
    {
        double t = Math.Max(time - Time, 0);
        return _positionVariance + t * (2 * _covariance + t * (_velocityVariance + t * AccelerationDensity / 3));
    }

    public void Update(in Detection detection)
    {
        double t = Math.Max(detection.Time - Time, 0);
        var (x, y) = PositionAt(Time + t);
        double errorX = detection.X - x;
        double errorY = detection.Y - y;

        // After a change of course the old velocity is trusted less, in proportion to the surprise.
        double surprise = (errorX * errorX + errorY * errorY) / (VarianceAt(detection.Time) + detection.Variance);
        if (surprise > ManoeuvreThreshold)
        {
            _velocityVariance = Math.Min(
                _velocityVariance * surprise / ManoeuvreThreshold, InitialSpeedStdDev * InitialSpeedStdDev);
        }

        double position = VarianceAt(detection.Time);
        double covariance = _covariance + t * (_velocityVariance + t * AccelerationDensity / 2);
        double velocity = _velocityVariance + t * AccelerationDensity;
        double positionGain = position / (position + detection.Variance);
        double velocityGain = covariance / (position + detection.Variance);

        X = x + positionGain * errorX;
        Y = y + positionGain * errorY;
        VelocityX += velocityGain * errorX;
        VelocityY += velocityGain * errorY;
        _positionVariance = (1 - positionGain) * position;
        _covariance = (1 - positionGain) * covariance;
        _velocityVariance = velocity - velocityGain * covariance;
        Radius = detection.Radius;
        Time += t;
        _detections++;

        double speedStdDev = Math.Sqrt(_velocityVariance);
        IsMoving |= _detections >= MinDetections
            && speedStdDev <= MaxSpeedStdDev
            && Speed >= Math.Max(MinSpeed, 2 * speedStdDev);
    }
}
