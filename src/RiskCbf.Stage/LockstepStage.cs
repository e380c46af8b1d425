using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage;

/// <summary>
/// Runs the stage without topics, for a simulation or the rows of a table. Each step brings a state and a nominal
/// command, and is one dt after the last. For one thread.
/// </summary>
internal sealed class LockstepStage
{
    // A clock at zero would mean that no time has come yet.
    private const long StartTime = Nanoseconds.PerSecond;

    private readonly DirectPorts _ports = new() { Now = StartTime };
    private readonly SafetyStage _stage;
    private readonly long _period;
    private readonly double[] _state;

    /// <exception cref="InputException">The robot needs a sensor besides its state.</exception>
    public LockstepStage(FilterSetup setup)
    {
        _stage = new SafetyStage(_ports, () => setup, isActive: () => true);
        _period = setup.Topics.Period;
        _state = new double[setup.StateLength];
        if (_stage.Memory.Sensors is [var sensor, ..])
        {
            throw new InputException($"{sensor.Need}, which only the node and a bag have");
        }
    }

    public IRobotMemory Memory => _stage.Memory;

    /// <summary>Filters one command. The report is valid until the next step.</summary>
    /// <param name="state">
    /// The model's states, or the values of <c>state.measured</c>. Whatever else the robot's state message has, such as
    /// a base's velocity, is taken for zero.
    /// </param>
    /// <param name="nominal">The controller's command.</param>
    public ref readonly StepReport Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal)
    {
        if (!Dense.IsFinite(state) || !Dense.IsFinite(nominal))
        {
            return ref Stop(Reason.ArgumentNotFinite);
        }

        _ports.Now += _period;
        state.CopyTo(_state);
        _stage.ReceiveState(new Reading(_state));
        _stage.ReceiveNominal(new Reading(nominal));
        return ref _stage.LastStep;
    }

    /// <summary>Makes a step in which the robot is stopped, since there is nothing to filter.</summary>
    public ref readonly StepReport Stop(Reason reason)
    {
        _ports.Now += _period;
        _stage.Stop(reason);
        return ref _stage.LastStep;
    }

    /// <summary>Starts afresh, so that the next step depends on no earlier one.</summary>
    public void Reset()
    {
        _ports.Now = StartTime;
        _stage.Reset();
    }
}
