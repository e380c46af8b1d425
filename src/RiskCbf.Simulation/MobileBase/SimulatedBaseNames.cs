namespace RiskCbf.Simulation.MobileBase;

/// <summary>The nodes and topics of the simulated base and its driver.</summary>
internal static class SimulatedBaseNames
{
    public const string NodeName = "simulated_base";
    public const string CommandTopic = "cmd_vel";
    public const string OdometryTopic = "odom";
    public const string ScanTopic = "scan";
    public const string CloudTopic = "points";

    /// <summary>A State with the true x, y and yaw, the distance driven, the contacts and the least gap.</summary>
    public const string TruthTopic = "ground_truth";

    public const string DriverNodeName = "reckless_driver";
    public const string DriverTopic = "cmd_vel_smoothed";
}
