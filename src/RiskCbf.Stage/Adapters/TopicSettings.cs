using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>Which messages the filter exchanges, and how old they may be. Times are in nanoseconds.</summary>
internal sealed class TopicSettings
{
    private const int DefaultTimeoutSteps = 10;

    public TopicSettings(ParameterReader reader, MessageTypes types, double dt)
    {
        State = Choose(reader, TopicParameters.StateMessage, types.States);
        Nominal = Choose(reader, TopicParameters.NominalMessage, types.Nominals ?? types.Commands);
        Command = Choose(reader, TopicParameters.CommandMessage, types.Commands);
        Period = Nanoseconds.FromSeconds(dt);
        StateTimeout = ReadTimeout(reader, TopicParameters.StateTimeout, dt);
        NominalTimeout = ReadTimeout(reader, TopicParameters.NominalTimeout, dt);
        MaxClockSkew = Nanoseconds.FromSeconds(reader.Get(TopicParameters.MaxClockSkew));
    }

    public MessageAdapter State { get; }

    public CommandAdapter Nominal { get; }

    public CommandAdapter Command { get; }

    /// <summary>dt</summary>
    public long Period { get; }

    public long StateTimeout { get; }

    public long NominalTimeout { get; }

    public long MaxClockSkew { get; }

    /// <summary>For how long the plant is believed to follow a command.</summary>
    public long CommandLifetime => Math.Max(NominalTimeout, 2 * Period);

    public InputChannel CreateStateChannel(IPorts ports) =>
        new(ports, TopicNames.State, "state", StateTimeout, MaxClockSkew)
        {
            TypeParameter = TopicParameters.StateMessage.Name,
        };

    public InputChannel CreateNominalChannel(IPorts ports) =>
        new(ports, TopicNames.Nominal, "command", NominalTimeout, MaxClockSkew)
        {
            TypeParameter = TopicParameters.NominalMessage.Name,
        };

    /// <summary>For reading the commands that the robot got out of a recording.</summary>
    public InputChannel CreateCommandChannel(IPorts ports) =>
        new(ports, TopicNames.Command, "command", NominalTimeout, MaxClockSkew)
        {
            TypeParameter = TopicParameters.CommandMessage.Name,
        };

    private static long ReadTimeout(ParameterReader reader, Parameter<double> parameter, double dt) =>
        Nanoseconds.FromSeconds(reader.Get(parameter with { Default = DefaultTimeoutSteps * dt }));

    private static T Choose<T>(ParameterReader reader, Parameter<string> parameter, IReadOnlyList<T> choices)
        where T : MessageAdapter
    {
        string given = reader.Get(parameter with { Default = choices[0].Type });
        T? chosen = choices.FirstOrDefault(adapter => MessageAdapter.IsSpellingOf(given, adapter.Type));
        if (chosen is null)
        {
            string types = string.Join(", ", choices.Select(adapter => adapter.Type).Distinct());
            throw reader.Error(
                parameter, $"is {InputException.Quote(given)}, but for this model it must be one of {types}");
        }

        chosen.ReadParameters(reader);
        return chosen;
    }
}
