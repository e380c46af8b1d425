namespace RiskCbf.MobileBase;

/// <summary>What can be wrong with odometry that arrives on time.</summary>
internal static class OdometryReason
{
    public static readonly Reason Frozen =
        new(Severity.Warning, "odometry is frozen: its pose repeats, while its twist says that the base moves");

    public static readonly Reason KeepsJumping =
        new(Severity.Warning, "odometry keeps jumping between poses; do two sources publish on its topic?");

    public static readonly Reason MovesSideways = new(
        Severity.Warning,
        "odometry's poses move sideways, which this drive cannot; check model.base_frame and model.drive");

    public static readonly Reason AgainstCommands = new(
        Severity.Warning,
        "odometry moves against the commands; check model.base_frame, and that nothing else drives the base");

    // Under these two the base is still driven.
    public static readonly Reason TwistDisagrees =
        new(Severity.Warning, "odometry's twist disagrees with its poses, so the faster of the two is used");

    public static readonly Reason Unresponsive =
        new(Severity.Warning, "odometry stands still under commands to move, so the commanded speed is used");
}
