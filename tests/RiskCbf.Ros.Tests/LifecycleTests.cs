using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests;

public sealed class LifecycleTests : IDisposable
{
    private readonly TestGraph _graph = new("memory");
    private readonly Node _node;
    private readonly Lifecycle _lifecycle;

    public LifecycleTests()
    {
        _node = _graph.CreateNode("filter");
        _lifecycle = new Lifecycle(_node);
    }

    private string State =>
        _graph.Call<GetStateRequest, GetStateResponse>("filter/get_state", new()).CurrentState.Label;

    [Fact]
    public void A_node_starts_active_and_is_active_in_no_other_state()
    {
        Assert.Equal(("active", true), (State, _lifecycle.IsActive));
        (string, string)[] steps =
        [
            ("deactivate", "inactive"), ("cleanup", "unconfigured"), ("configure", "inactive"),
            ("activate", "active"), ("shutdown", "finalized"),
        ];
        foreach (var (transition, state) in steps)
        {
            Assert.True(Change(new() { Transition = { Label = transition } }));
            Assert.Equal((state, state == "active"), (State, _lifecycle.IsActive));
        }
    }

    [Theory]
    [InlineData(0, "")]
    [InlineData(3, "")]
    [InlineData(4, "cleanup")]
    public void A_transition_that_is_not_available_changes_nothing(byte id, string label)
    {
        Assert.False(Change(new() { Transition = { Id = id, Label = label } }));
        Assert.True(_lifecycle.IsActive);
    }

    [Fact]
    public void A_transition_is_announced_in_its_two_steps()
    {
        var events = new List<string>();
        _node.CreateSubscription<TransitionEvent>(
            "~/transition_event",
            step => events.Add($"{step.StartState.Label} {step.Transition.Id} {step.GoalState.Label}"),
            Qos.Reliable(10));

        Assert.True(Change(new() { Transition = { Id = 4 } }));
        _node.SpinOnce(TimeSpan.Zero);

        Assert.Equal(["active 4 deactivating", "deactivating 40 inactive"], events);
    }

    [Fact]
    public void Only_the_transitions_from_the_current_state_are_offered()
    {
        var offered = _graph.Call<GetAvailableTransitionsRequest, GetAvailableTransitionsResponse>(
            "filter/get_available_transitions", new()).AvailableTransitions;
        Assert.Equal(["deactivate 4", "shutdown 7"], offered.Select(t => $"{t.Transition.Label} {t.Transition.Id}"));
    }

    public void Dispose() => _graph.Dispose();

    private bool Change(ChangeStateRequest request) =>
        _graph.Call<ChangeStateRequest, ChangeStateResponse>("filter/change_state", request).Success;
}
