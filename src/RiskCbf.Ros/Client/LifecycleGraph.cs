using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Client;

/// <summary>The states and transitions of a managed node, numbered and labelled as in rcl_lifecycle.</summary>
internal static class LifecycleGraph
{
    public static readonly LifecycleState Unconfigured = new() { Id = 1, Label = "unconfigured" };
    public static readonly LifecycleState Inactive = new() { Id = 2, Label = "inactive" };
    public static readonly LifecycleState Active = new() { Id = 3, Label = "active" };
    public static readonly LifecycleState Finalized = new() { Id = 4, Label = "finalized" };

    private static readonly LifecycleState Configuring = new() { Id = 10, Label = "configuring" };
    private static readonly LifecycleState CleaningUp = new() { Id = 11, Label = "cleaningup" };
    private static readonly LifecycleState ShuttingDown = new() { Id = 12, Label = "shuttingdown" };
    private static readonly LifecycleState Activating = new() { Id = 13, Label = "activating" };
    private static readonly LifecycleState Deactivating = new() { Id = 14, Label = "deactivating" };

    private static readonly LifecycleTransition[] Transitions =
    [
        new(Id: 1, "configure", From: Unconfigured, Through: Configuring, To: Inactive, SuccessId: 10),
        new(Id: 2, "cleanup", From: Inactive, Through: CleaningUp, To: Unconfigured, SuccessId: 20),
        new(Id: 3, "activate", From: Inactive, Through: Activating, To: Active, SuccessId: 30),
        new(Id: 4, "deactivate", From: Active, Through: Deactivating, To: Inactive, SuccessId: 40),
        new(Id: 5, "shutdown", From: Unconfigured, Through: ShuttingDown, To: Finalized, SuccessId: 50),
        new(Id: 6, "shutdown", From: Inactive, Through: ShuttingDown, To: Finalized, SuccessId: 50),
        new(Id: 7, "shutdown", From: Active, Through: ShuttingDown, To: Finalized, SuccessId: 50),
    ];

    public static IEnumerable<LifecycleTransition> TransitionsFrom(LifecycleState state) =>
        Transitions.Where(transition => transition.From == state);

    public static LifecycleState[] AllStates() =>
        [Unconfigured, Inactive, Active, Finalized, Configuring, CleaningUp, Activating, Deactivating, ShuttingDown];

    public static TransitionDescription[] AllSteps()
    {
        var firstSteps = Transitions.Select(transition => transition.FirstStep);

        // The three ways to shut down share their second step.
        var secondSteps = Transitions
            .DistinctBy(transition => transition.SuccessId)
            .Select(transition => transition.SecondStep);
        return [.. firstSteps, .. secondSteps];
    }
}

/// <summary>The way from one primary state to another: into a transition state, and out of it on success.</summary>
internal sealed record LifecycleTransition(
    byte Id, string Label, LifecycleState From, LifecycleState Through, LifecycleState To, byte SuccessId)
{
    public TransitionDescription FirstStep => Describe(Id, Label, From, Through);

    public TransitionDescription SecondStep => Describe(SuccessId, "transition_success", Through, To);

    private static TransitionDescription Describe(byte id, string label, LifecycleState start, LifecycleState goal)
    {
        var step = new TransitionDescription { Transition = { Id = id, Label = label } };
        step.StartState.CopyFrom(start);
        step.GoalState.CopyFrom(goal);
        return step;
    }
}
