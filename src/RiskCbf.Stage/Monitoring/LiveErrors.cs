using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>
/// The model's errors, from a running stage's states and commands. Nothing says whether uneven stamps are true, so
/// the errors are taken both ways, once for each <see cref="Jitter"/>. It allocates only when made.
/// </summary>
internal sealed class LiveErrors
{
    private readonly long _period;
    private readonly bool _isLockstep;
    private readonly CommandHistory _commands;
    private readonly double[] _lastState;
    private readonly OneStepErrors[] _interpretations;
    private readonly StepError?[] _newest;
    private long _lockstepTime;

    public LiveErrors(FilterSetup setup)
    {
        _period = setup.Topics.Period;
        _isLockstep = setup.Monitor.Lockstep;
        _lastState = new double[setup.Model.StateCount];
        _commands = new CommandHistory(setup.Model.InputCount, setup.Topics.CommandLifetime);

        PredictionError prediction = setup.Robot.CreatePredictionError();
        Names = prediction.Names;
        long delay = Nanoseconds.FromSeconds(prediction.Delay ?? 0);
        _interpretations = [.. Enum.GetValues<Jitter>().Select(
            jitter => new OneStepErrors(setup.Robot.CreatePredictionError(), _commands, _period, delay, jitter))];
        _newest = new StepError?[_interpretations.Length];
    }

    /// <summary>What each element of an error is called.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Returns, for each <see cref="Jitter"/>, the error that this state completes, or null.</summary>
    public ReadOnlySpan<StepError?> Observe(StateSample state)
    {
        ReadOnlySpan<double> values = state.Values.AsSpan(0, _lastState.Length);

        // A simulator that waits for an answer sends the same state again.
        if (_isLockstep && !values.SequenceEqual(_lastState))
        {
            values.CopyTo(_lastState);
            _lockstepTime += _period;
        }

        long time = _isLockstep ? _lockstepTime : state.StampOrTime;
        for (int i = 0; i < _interpretations.Length; i++)
        {
            _newest[i] = _interpretations[i].Add(time, values) ? _interpretations[i].Error : null;
        }

        return _newest;
    }

    public void Observe(in StepReport step)
    {
        if (!_isLockstep)
        {
            _commands.Add(step.Stamp, step.Published);
        }
        else if (step.Prompted)
        {
            // An answer holds for the step that starts at its state, as the model has it.
            _commands.Add(_lockstepTime, step.Published);
        }
    }

    /// <summary>The clock has jumped, so no earlier state or command can be paired with a later one.</summary>
    public void Reset()
    {
        _commands.Clear();
        foreach (OneStepErrors errors in _interpretations)
        {
            errors.Reset();
        }
    }
}
