using RiskCbf.Cli.Calibrate.Response;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>How a log's states and commands become one-step errors.</summary>
/// <param name="Jitter">How uneven stamps are read.</param>
/// <param name="Delay">By how many seconds the commands act late.</param>
/// <param name="Ramps">The limited acceleration and braking, whose lag is no error.</param>
internal sealed record ErrorMethod(Jitter Jitter, double Delay, IReadOnlyList<AxisRamp> Ramps)
{
    public OneStepErrors CreateErrors(TimeSeries log, CommandHistory commands) => new(
        log.Setup.Robot.CreatePredictionError(),
        commands,
        log.Setup.Topics.Period,
        Nanoseconds.FromSeconds(Delay),
        Jitter);

    public RampLag CreateRampLag(TimeSeries log, CommandHistory commands) => new(Ramps, commands, log.Setup.Dt, Delay);

    /// <summary>The log's errors in order, in one object that is reused.</summary>
    public IEnumerable<StepError> Errors(TimeSeries log, string job)
    {
        CommandHistory commands = log.NewHistory();
        OneStepErrors errors = CreateErrors(log, commands);
        RampLag lag = CreateRampLag(log, commands);
        foreach (Sample state in log.StatesAfter(commands, job))
        {
            if (errors.Add(state.Time, state.Values))
            {
                lag.RemoveFrom(errors.Error, state.Time);
                yield return errors.Error;
            }
        }
    }
}
