namespace RiskCbf.Ros.Parameters;

/// <summary>The parameters that every node has.</summary>
internal static class StandardParameters
{
    public static readonly Parameter<bool> UseSimTime = new("use_sim_time", "Take the time from /clock.")
    {
        Default = false,
        Live = true,
    };

    public static readonly Parameter<bool> ReadOnly =
        new("parameters_read_only", "Refuse every change to a parameter while the node runs.") { Default = false };

    /// <summary>Whether this key may stand in any node's parameters: one of these, or one that ROS adds.</summary>
    public static bool Include(string name) =>
        name == UseSimTime.Name || name == ReadOnly.Name || name == "start_type_description_service"
        || name.StartsWith("qos_overrides.", StringComparison.Ordinal);
}
