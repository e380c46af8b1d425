using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots;

/// <summary>
/// A kind of robot, as its parameters describe it. Four members are required, and the others have defaults that suit
/// a plant which is nothing but its equations.
/// </summary>
/// <remarks>
/// A change of a live parameter replaces the robot, so whatever must last goes into its <see cref="IRobotMemory"/>.
/// <see cref="Filter"/> and <see cref="Stop"/> run on the control thread, and must not allocate.
/// </remarks>
internal interface IRobot
{
    /// <summary>The model, the disturbance, the sets and the input limits, the robot's own included.</summary>
    FilterOptions Options { get; }

    /// <summary>Writes the command nearest to the nominal one that is safe. Every sensor is fresh.</summary>
    FilterResult Filter(in FilterInput input, Span<double> command);

    /// <summary>Writes the command that stops the robot. Returns false if there is no safe one yet.</summary>
    /// <param name="memory">The robot's memory.</param>
    /// <param name="state">The newest state, or null if that is stale.</param>
    /// <param name="command">Receives the command.</param>
    bool Stop(IRobotMemory memory, StateSample? state, Span<double> command);

    /// <summary>The same robot with other options. It shares nothing that changes, so it may run in parallel.</summary>
    IRobot With(FilterOptions options);

    /// <summary>The types that its states and commands may have.</summary>
    MessageTypes Messages => MessageTypes.Generic(Options.Model);

    /// <summary>False if <see cref="Stop"/> can never succeed. The node then refuses to start.</summary>
    bool HasStop => true;

    /// <summary>The library's filter, if the robot uses it, so that <c>check</c> can examine its barriers.</summary>
    SafetyFilter? OneStepFilter => null;

    /// <summary>Whether a table's rows make sense only in their order, as for an estimate or a moving set.</summary>
    bool DependsOnEarlierSteps => false;

    /// <summary>Subscribes to the robot's sensors, and makes what it remembers. Called once for each stage.</summary>
    IRobotMemory CreateMemory(MemoryContext context) => NoMemory.Instance;

    /// <summary>Makes what <c>calibrate</c> and the disturbance monitor measure the model's errors with.</summary>
    PredictionError CreatePredictionError() => new(Options.Model) { Angles = [.. Options.Angles] };

    /// <summary>
    /// How fast its fastest point would move under a command, in m/s and in proportion to the command. Null if the
    /// robot's filter may never be toggled off.
    /// </summary>
    double? SpeedOf(ReadOnlySpan<double> command) => null;

    /// <summary>
    /// True if it feeds <see cref="FilterOptions.Estimator"/> itself. Otherwise the stage does, with prediction errors.
    /// </summary>
    bool FeedsEstimator => false;

    /// <summary>Adds what it adapts itself to the estimator's figures. It runs on the background thread.</summary>
    void DescribeAdaptedParameters(AdaptedDisturbance message)
    {
    }

    /// <summary>What <c>risk-cbf check</c> has to say of this robot in particular.</summary>
    IEnumerable<Finding> Check() => [];
}
