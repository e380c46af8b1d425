using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>The services and events of a managed node, for <c>ros2 lifecycle</c> and launch files.</summary>
/// <remarks>
/// A node is configured once it has started, so a transition has nothing to do but switch
/// <see cref="IsActive"/>, and none can fail. A finalized node runs on, inactive, as in rclcpp.
/// </remarks>
internal sealed class Lifecycle
{
    private readonly Node _node;
    private readonly Publisher<TransitionEvent>? _events;
    private volatile LifecycleState _state;

    /// <param name="startActive">False leaves the node unconfigured, for a lifecycle manager to bring up.</param>
    public Lifecycle(Node node, bool startActive = true)
    {
        _node = node;
        _state = startActive ? LifecycleGraph.Active : LifecycleGraph.Unconfigured;
        try
        {
            _events = node.CreatePublisher<TransitionEvent>("~/transition_event");
        }
        catch (TransportException error)
        {
            // Lyrical changed this message, and a node can do without it.
            node.Logger.LogWarning("Lifecycle events are not published. {Reason}", error.Message);
        }

        node.CreateService<ChangeStateRequest, ChangeStateResponse>("~/change_state", ChangeState);
        node.CreateService<GetStateRequest, GetStateResponse>(
            "~/get_state", (_, response) => response.CurrentState.CopyFrom(_state));
        node.CreateService<GetAvailableStatesRequest, GetAvailableStatesResponse>(
            "~/get_available_states", (_, response) => response.AvailableStates.Set(LifecycleGraph.AllStates()));
        node.CreateService<GetAvailableTransitionsRequest, GetAvailableTransitionsResponse>(
            "~/get_available_transitions", (_, response) => ListAvailableTransitions(response));
        node.CreateService<GetAvailableTransitionsRequest, GetAvailableTransitionsResponse>(
            "~/get_transition_graph", (_, response) => response.AvailableTransitions.Set(LifecycleGraph.AllSteps()));
    }

    /// <summary>Any thread may read it. A change wakes the control thread.</summary>
    public bool IsActive => _state == LifecycleGraph.Active;

    /// <summary>The state's name, such as <c>inactive</c>.</summary>
    public string State => _state.Label;

    // As in rclcpp, a label counts before an id.
    private static LifecycleTransition? Find(Transition requested, LifecycleState from) =>
        LifecycleGraph.TransitionsFrom(from).FirstOrDefault(
            candidate => requested.Label != "" ? candidate.Label == requested.Label : candidate.Id == requested.Id);

    private void ListAvailableTransitions(GetAvailableTransitionsResponse response)
    {
        foreach (LifecycleTransition transition in LifecycleGraph.TransitionsFrom(_state))
        {
            response.AvailableTransitions.Add(transition.FirstStep);
        }
    }

    private void ChangeState(ChangeStateRequest request, ChangeStateResponse response)
    {
        Transition requested = request.Transition;
        LifecycleTransition? transition = Find(requested, from: _state);
        if (transition is null)
        {
            string name = requested.Label != "" ? InputException.Quote(requested.Label) : $"{requested.Id}";
            _node.Logger.LogWarning("There is no transition {Transition} from the state {State}.", name, State);
            if (IsActive && Find(requested, from: LifecycleGraph.Unconfigured) is not null)
            {
                _node.Logger.LogWarning("For a lifecycle manager to bring this node up, set autostart to false.");
            }

            response.Success = false;
            return;
        }

        _state = transition.To;
        _node.Wake();
        _node.Logger.LogInformation("Lifecycle state: {State}.", State);
        PublishEvent(transition.FirstStep);
        PublishEvent(transition.SecondStep);
        response.Success = true;
    }

    private void PublishEvent(TransitionDescription step)
    {
        var message = new TransitionEvent { Timestamp = (ulong)Math.Max(_node.Clock.Now, 0) };
        message.Transition.CopyFrom(step.Transition);
        message.StartState.CopyFrom(step.StartState);
        message.GoalState.CopyFrom(step.GoalState);
        _events?.Publish(message);
    }
}
