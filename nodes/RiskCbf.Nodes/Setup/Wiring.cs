using RiskCbf.Nodes.Adapters;

namespace RiskCbf.Nodes.Setup;

/// <summary>Which messages the filter exchanges, and how old they may be. Times are in nanoseconds.</summary>
internal sealed class Wiring
{
    public static readonly Parameter<string> StateMessage =
        new("state.message", "The type of the topic state. The default suits the model.") { Optional = true };

    public static readonly Parameter<string[]> StateInterfaces = new(
        "state.interfaces", "For JointState: where each state comes from, as JOINT/position, /velocity or /effort.")
    {
        Optional = true,
    };

    public static readonly Parameter<double> StateTimeoutSeconds =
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

    public static readonly Parameter<double> NominalTimeoutSeconds = StateTimeoutSeconds with
    {
        Name = "nominal.timeout",
        Description =
            "After this many seconds without a command, the fallback is filtered instead. Ten times dt if unset.",
    };

    public static readonly Parameter<string> CommandMessage =
        new("command.message", "The type of the topic command. The default suits the model.") { Optional = true };

    public static readonly Parameter<double> MaxClockSkewSeconds =
        new("max_clock_skew", "How many seconds a stamp may lie ahead of this node's clock. Later ones are dropped.")
        {
            Default = 0.1,
            Range = NumberRange.Closed(0, 86_400),
        };

    public Wiring(ParameterReader reader, ModelSetup model, double dt)
    {
        State = Choose(reader, StateMessage, model.StateAdapters);
        Nominal = Choose(reader, NominalMessage, model.CommandAdapters);
        Command = Choose(reader, CommandMessage, model.CommandAdapters);
        Period = Nanoseconds(dt);
        StateTimeout = Nanoseconds(reader.Get(StateTimeoutSeconds with { Default = 10 * dt }));
        NominalTimeout = Nanoseconds(reader.Get(NominalTimeoutSeconds with { Default = 10 * dt }));
        MaxClockSkew = Nanoseconds(reader.Get(MaxClockSkewSeconds));
        State.Configure(reader, model);
    }

    public StateAdapter State { get; }

    public CommandAdapter Nominal { get; }

    public CommandAdapter Command { get; }

    /// <summary>dt</summary>
    public long Period { get; }

    public long StateTimeout { get; }

    public long NominalTimeout { get; }

    public long MaxClockSkew { get; }

    public static long Nanoseconds(double seconds) => (long)Math.Round(seconds * 1e9);

    /// <summary>
    /// Takes <c>std_msgs/msg/T</c>, <c>std_msgs/T</c> or <c>T</c>. The first on offer is the default.
    /// </summary>
    private static T Choose<T>(ParameterReader reader, Parameter<string> parameter, IReadOnlyList<T> offered)
        where T : Adapter
    {
        string given = reader.Get(parameter with { Default = offered[0].Type });
        return offered.FirstOrDefault(adapter => given == adapter.Type
                || given == adapter.Type.Replace("/msg/", "/", StringComparison.Ordinal)
                || given == adapter.Type.Split('/')[^1])
            ?? throw reader.Error(parameter, $"is {InputException.Quote(given)}, but for this model it must be one of "
                + string.Join(", ", offered.Select(adapter => adapter.Type)));
    }
}
