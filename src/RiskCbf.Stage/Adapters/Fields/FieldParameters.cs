namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>The parameters that say where a model's values lie in standard messages.</summary>
internal static class FieldParameters
{
    public static readonly Parameter<string[]> State = new(
        "state.fields",
        "For a standard message: the field of each state, or of each formula of state.measured. NAME:FIELD takes it "
        + "from a further topic.")
    {
        Optional = true,
    };

    public static readonly Parameter<string[]> Nominal =
        new("nominal.fields", "For a standard message: the field of each input.") { Optional = true };

    public static readonly Parameter<string[]> Command =
        new("command.fields", "The same for the command. Those of nominal.fields if unset.") { Optional = true };

    public static readonly Parameter<bool> UseCovariance = new(
        "state.use_covariance",
        "Take the covariance in an Odometry or Imu message as the state's, or with state.measured as the sensor's.")
    {
        Default = false,
    };

    public static readonly Parameter<string> SourceTopic =
        new("state.sources.NAME.topic", "The further topic that NAME stands for in state.fields.");

    public static readonly Parameter<string> SourceMessage = new("state.sources.NAME.message", "Its type.");

    public static readonly Parameter<double> SourceTimeout =
        new("state.sources.NAME.timeout", "While its last message is older than this many seconds, states are dropped.")
        {
            Range = NumberRange.Closed(1e-6, 86_400),
        };

    /// <summary>One of the parameters of a further topic, under that topic's name.</summary>
    public static Parameter<T> Of<T>(string source, Parameter<T> parameter)
        where T : notnull => parameter with { Name = parameter.Name.Replace("NAME", source, StringComparison.Ordinal) };
}

/// <summary>What one of the lists of fields must cover.</summary>
/// <param name="Parameter">The list.</param>
/// <param name="Length">How many fields it needs.</param>
/// <param name="Because">Why it needs so many.</param>
internal sealed record FieldList(Parameter<string[]> Parameter, int Length, string Because)
{
    public bool IsState => Parameter == FieldParameters.State;
}
