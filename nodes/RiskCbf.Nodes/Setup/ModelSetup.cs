using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Monitoring.Errors;

namespace RiskCbf.Nodes.Setup;

/// <summary>
/// What a <c>model.type</c> brings. This class serves a plant that is nothing but its equations; a kind of robot
/// with its own messages, limits or sensors derives from it. It never changes once it is read.
/// </summary>
internal class ModelSetup(Model model)
{
    public Model Model => model;

    /// <summary>New adapters for the types that the state may have. The first is the default.</summary>
    public virtual IReadOnlyList<StateAdapter> StateAdapters =>
        [new StateMessageAdapter(), new ArrayStateAdapter(), new JointStateAdapter()];

    /// <summary>New adapters for the types that a command may have. The first is the default.</summary>
    public virtual IReadOnlyList<CommandAdapter> CommandAdapters =>
        [new CommandMessageAdapter(), new ArrayCommandAdapter()];

    /// <summary>The default of <c>state.interfaces</c>, if there is one.</summary>
    public virtual string[]? StateInterfaces => null;

    /// <summary>The command that stops the plant, if that is a constant which needs no saying.</summary>
    public virtual double[]? Stop => null;

    /// <summary>Whether the guard can stop the plant without <c>fallback.command</c>.</summary>
    public virtual bool KnowsStop => Stop is not null;

    /// <summary>Whether the plant rests at its stop, so that nothing need move it before a controller has.</summary>
    public virtual bool WaitsForFirstCommand => false;

    /// <summary>Whether the model has safe sets of its own, so that <c>safe_sets</c> may be left out.</summary>
    public virtual bool BringsSets => false;

    /// <summary>Whether the limits come from a URDF that the node has to listen for.</summary>
    public virtual bool ListensForRobotDescription => false;

    /// <summary>Whether that URDF is still to come. No filter can be built until then.</summary>
    public virtual bool LacksRobotDescription => false;

    /// <summary>The default of <c>markers.frame</c>, if the model has one of its own.</summary>
    public virtual string? MarkerFrame => null;

    /// <summary>
    /// Whether a relaxed step with this reason is an error in the diagnostics, and not just a warning.
    /// </summary>
    public virtual bool IsGrave(string reason) => true;

    /// <summary>Adds the model's own sets and limits to what the user gave.</summary>
    public virtual FilterOptions Complete(FilterOptions options) => options;

    /// <summary>Builds a filter, for one thread, from completed options.</summary>
    public virtual IStepFilter CreateFilter(FilterOptions options) => new PlainFilter(new SafetyFilter(options));

    /// <summary>Makes the part of a running filter that remembers. It outlives changes of the parameters.</summary>
    public virtual Guard CreateGuard() => new();

    /// <summary>Makes what <c>calibrate</c> and the monitor measure the model's errors with.</summary>
    public virtual Motion CreateMotion() => new(model);
}
