namespace RiskCbf.Stage.Adapters;

/// <summary>The parameters behind <see cref="TopicSettings"/>.</summary>
internal static class TopicParameters
{
    public static readonly Parameter<string> StateMessage =
        new("state.message", "The type of the topic state. The default suits the model.") { Optional = true };

    public static readonly Parameter<string[]> StateInterfaces = new(
        "state.interfaces", "For JointState: where each state comes from, as JOINT/position, /velocity or /effort.")
    {
        Optional = true,
    };

    public static readonly Parameter<double> StateTimeout =
        new("state.timeout", "With a state older than this many seconds, the fallback is sent. Ten times dt if unset.")
        {
            Range = NumberRange.Closed(1e-6, 86_400),
            Optional = true,
        };

    public static readonly Parameter<string> NominalMessage =
        new("nominal.message", "The type of the topic nominal_command. The default suits the model.")
        {
            Optional = true,
        };

    public static readonly Parameter<double> NominalTimeout = StateTimeout with
    {
        Name = "nominal.timeout",
        Description =
            "After this many seconds without a command, the fallback is filtered instead. Ten times dt if unset.",
    };

    public static readonly Parameter<string> CommandMessage =
        new("command.message", "The type of the topic command. The default suits the model.") { Optional = true };

    public static readonly Parameter<double> MaxClockSkew =
        new("max_clock_skew", "How many seconds a stamp may lie ahead of this node's clock. Later ones are dropped.")
        {
            Default = 0.1,
            Range = NumberRange.Closed(0, 86_400),
        };
}
