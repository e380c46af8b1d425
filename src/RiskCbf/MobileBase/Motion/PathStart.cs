namespace RiskCbf.MobileBase;

/// <summary>Where a base's predicted paths begin.</summary>
/// <param name="Time">When the base was there.</param>
/// <param name="Pose">In odometry's frame.</param>
/// <param name="Velocity">In the base's frame.</param>
/// <param name="ScanAge">For how long odometry had then carried the returns, and so gathered error.</param>
/// <param name="Footprint">The base's outline.</param>
internal readonly record struct PathStart(
    double Time, Pose2 Pose, Velocity2 Velocity, double ScanAge, Footprint Footprint);
