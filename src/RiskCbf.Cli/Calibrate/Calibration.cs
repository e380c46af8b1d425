using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary>All that is measured on a recording. docs/tuning.md gives the methods.</summary>
internal sealed class Calibration
{
    /// <param name="recording">The states and commands.</param>
    /// <param name="delay">By how many seconds commands act late, if not as the model has it.</param>
    /// <exception cref="InputException">The recording gives no covariance.</exception>
    public Calibration(Recording recording, double? delay = null)
    {
        (Setup, Motion) = (recording.Setup, recording.Setup.Robot.CreatePredictionError());
        AssumedDelay = delay ?? Motion.Delay ?? 0;
        Survey = Survey.Of(recording, AssumedDelay);
        Losses = Survey.Losses(recording);
        Moments = new Moments(
            Motion.Model, Survey.Spread.Mean, recording.Errors(Survey.Jitter, AssumedDelay, "fitting"));
        if (!Dense.IsFinite(Moments.Covariance))
        {
            throw new InputException($"{recording.Path}: the errors are so large that their squares overflow");
        }

        Delay = DelayEstimate.Find(recording, Survey.Jitter, AssumedDelay);
        try
        {
            Holdout = Holdout.Of(Setup, recording.Errors(Survey.Jitter, AssumedDelay, "testing"), Moments.Count);
        }
        catch (FilterConfigurationException error)
        {
            Refusal = $"'{error.Setting}' {error.Problem}";
        }
    }

    public FilterSetup Setup { get; }

    public PredictionError Motion { get; }

    public double AssumedDelay { get; }

    public Survey Survey { get; }

    /// <inheritdoc cref="Survey.Losses"/>
    public string Losses { get; }

    public Moments Moments { get; }

    /// <summary>A delay that fits clearly better than the assumed one, if there is any.</summary>
    public DelayEstimate? Delay { get; }

    public Holdout? Holdout { get; }

    /// <summary>Why no filter could be built with the fitted disturbance, or null.</summary>
    public string? Refusal { get; }
}
