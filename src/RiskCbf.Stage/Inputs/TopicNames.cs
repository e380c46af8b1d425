namespace RiskCbf.Stage.Inputs;

/// <summary>The filter's topics, before remapping.</summary>
internal static class TopicNames
{
    public const string State = "state";
    public const string Nominal = "nominal_command";
    public const string Command = "command";
    public const string Status = "~/status";
    public const string Disturbance = "~/disturbance";
    public const string AdaptedDisturbance = "~/adapted_disturbance";
    public const string Markers = "~/markers";
    public const string RobotDescription = "robot_description";
    public const string SemanticDescription = "robot_description_semantic";
}
