namespace RiskCbf.MobileBase;

/// <summary>The reasons that only a mobile base has.</summary>
internal static class BaseReason
{
    public static readonly Reason CannotStopInTime =
        new(Severity.Error, "the base cannot stop in time, and is braking");

    // Being held back in front of a wall is what the filter is for, so these are no errors.
    public static readonly Reason Blocked =
        new(Severity.Warning, "the approach is blocked: the base is within the margin, and is never sent back");

    public static readonly Reason BlockedByMemory = new(
        Severity.Warning, "the approach is blocked by a return that was seen earlier, and that no beam has cleared");

    public static readonly Reason GivingWay =
        new(Severity.Warning, "a moving obstacle could reach the base, which must be at rest by then");

    public static readonly Reason Steered = new(Severity.Info, "the base is being steered past an obstacle");

    public static readonly Reason WithinMargin =
        new(Severity.Warning, "the base is within the margin, but the command comes no nearer than a stop");

    public static readonly Reason NoOdometry = new(Severity.Warning, "there is no odometry");

    public static readonly Reason NoScan =
        new(Severity.Warning, "there has been no usable scan since odometry began or jumped");

    public static readonly Reason NominalNotFinite = new(Severity.Warning, "the nominal command is not finite");

    public static readonly Reason TooFastToPredict =
        new(Severity.Warning, "the base is too fast for its way to a stop to be predicted");

    public static readonly Reason BarrierNotFinite =
        new(Severity.Warning, "a barrier is not finite on the way to a stop");
}
