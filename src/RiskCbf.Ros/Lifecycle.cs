using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros;

/// <summary>The services and events of a managed node, for <c>ros2 lifecycle</c> and launch files.</summary>
/// <remarks>
/// A node is configured once it has started, so a transition has nothing to do but switch
/// <see cref="IsActive"/>, and none can fail. A finalized node runs on, inactive, as in rclcpp.
/// </remarks>
internal sealed class Lifecycle
{
    // The numbers are those of lifecycle_msgs, and the labels are those of rcl_lifecycle.
    private static readonly LifecycleState Unconfigured = new() { Id = 1, Label = "unconfigured" };
    private static readonly LifecycleState Inactive = new() { Id = 2, Label = "inactive" };
    private static readonly LifecycleState Active = new() { Id = 3, Label = "active" };
    private static readonly LifecycleState Finalized = new() { Id = 4, Label = "finalized" };
    private static readonly LifecycleState ShuttingDown = new() { Id = 12, Label = "shuttingdown" };

    private static readonly Route[] Routes =
    [
        new(1, "configure", Unconfigured, new() { Id = 10, Label = "configuring" }, 10, Inactive),
        new(2, "cleanup", Inactive, new() { Id = 11, Label = "cleaningup" }, 20, Unconfigured),
        new(3, "activate", Inactive, new() { Id = 13, Label = "activating" }, 30, Active),
        new(4, "deactivate", Active, new() { Id = 14, Label = "deactivating" }, 40, Inactive),
        new(5, "shutdown", Unconfigured, ShuttingDown, 50, Finalized),
        new(6, "shutdown", Inactive, ShuttingDown, 50, Finalized),
        new(7, "shutdown", Active, ShuttingDown, 50, Finalized),
    ];

    private readonly Node _node;
    private readonly Publisher<TransitionEvent>? _events;
    private volatile LifecycleState _state;

    /// <param name="startActive">False leaves the node unconfigured, for a lifecycle manager to bring up.</param>
    public Lifecycle(Node node, bool startActive = true)
    {
        _node = node;
        _state = startActive ? Active : Unconfigured;
        try
        {
            _events = node.CreatePublisher<TransitionEvent>("~/transition_event");
        }
        catch (TransportException error)
        {
            // Lyrical changed this message, and a node can do without it.
            node.Logger.LogWarning("Lifecycle events are not published. {Reason}", error.Message);
        }

        node.CreateService<ChangeStateRequest, ChangeStateResponse>(
            "~/change_state", (request, response) => response.Success = TryChange(request.Transition));
        node.CreateService<GetStateRequest, GetStateResponse>(
            "~/get_state", (_, response) => response.CurrentState.CopyFrom(_state));
        node.CreateService<GetAvailableStatesRequest, GetAvailableStatesResponse>(
            "~/get_available_states",
            (_, response) => response.AvailableStates.Set(
                [Unconfigured, Inactive, Active, Finalized, .. Routes.Select(route => route.Through).Distinct()]));
        ServeTransitions("~/get_available_transitions", () => Available.Select(route => route.Start));
        ServeTransitions(
            "~/get_transition_graph",
            () => Routes.Select(route => route.Start)
                .Concat(Routes.DistinctBy(route => route.SuccessId).Select(route => route.Finish)));
    }

    /// <summary>Any thread may read it. A change wakes the control thread.</summary>
    public bool IsActive => _state == Active;

    /// <summary>The state's name, such as <c>inactive</c>.</summary>
    public string State => _state.Label;

    private IEnumerable<Route> Available => Routes.Where(route => route.From == _state);

    private void ServeTransitions(string name, Func<IEnumerable<TransitionDescription>> list) =>
        _node.CreateService<GetAvailableTransitionsRequest, GetAvailableTransitionsResponse>(
            name, (_, response) => response.AvailableTransitions.Set([.. list()]));

    private bool TryChange(Transition asked)
    {
        // As in rclcpp, a label counts before an id.
        var route = Available.FirstOrDefault(r => asked.Label.Length > 0 ? r.Label == asked.Label : r.Id == asked.Id);
        if (route is null)
        {
            var name = asked.Label.Length > 0 ? InputException.Quote(asked.Label) : $"{asked.Id}";
            _node.Logger.LogWarning("There is no transition {Transition} from the state {State}.", name, State);
            return false;
        }

        _state = route.To;
        _node.Wake();
        _node.Logger.LogInformation("Lifecycle state: {State}.", State);
        Announce(route.Start);
        Announce(route.Finish);
        return true;
    }

    private void Announce(TransitionDescription step)
    {
        var message = new TransitionEvent { Timestamp = (ulong)Math.Max(_node.Clock.Now, 0) };
        message.Transition.CopyFrom(step.Transition);
        message.StartState.CopyFrom(step.StartState);
        message.GoalState.CopyFrom(step.GoalState);
        _events?.Publish(message);
    }

    /// <summary>The way from one primary state to another, in two steps.</summary>
    private sealed record Route(
        byte Id, string Label, LifecycleState From, LifecycleState Through, byte SuccessId, LifecycleState To)
    {
        public TransitionDescription Start => Step(Id, Label, From, Through);

        public TransitionDescription Finish => Step(SuccessId, "transition_success", Through, To);

        private static TransitionDescription Step(byte id, string label, LifecycleState start, LifecycleState goal)
        {
            var step = new TransitionDescription { Transition = { Id = id, Label = label } };
            step.StartState.CopyFrom(start);
            step.GoalState.CopyFrom(goal);
            return step;
        }
    }
}
