namespace RiskCbf.Stage.Adapters;

/// <summary>The messages that a kind of robot can use. In each list, the first is the default.</summary>
/// <param name="States">The choices for <c>state.message</c>.</param>
/// <param name="Commands">The choices for <c>nominal.message</c> and <c>command.message</c>.</param>
internal sealed record MessageTypes(IReadOnlyList<MessageAdapter> States, IReadOnlyList<CommandAdapter> Commands)
{
    /// <summary>The choices for <c>nominal.message</c>, if they are not those for the command.</summary>
    public IReadOnlyList<CommandAdapter>? Nominals { get; init; }

    /// <summary>The default of <c>markers.frame</c>, if the robot has one of its own.</summary>
    public string? MarkerFrame { get; init; }

    /// <summary>The messages that suit any model, since they are lists of numbers.</summary>
    public static MessageTypes Generic(Model model) => new(
        [new StateMessageAdapter(model.StateCount), new ArrayAdapter(model.StateCount), new JointStateAdapter(model)],
        [new CommandMessageAdapter(model.InputCount), new ArrayAdapter(model.InputCount)]);
}
