using RiskCbf.Cli.Calibrate.Response;
using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary>All that is measured on a log. docs/calibrate.md gives the methods.</summary>
internal sealed class Calibration
{
    /// <param name="log">The states and commands.</param>
    /// <param name="delay">By how many seconds commands act late, if not as the model has it.</param>
    /// <exception cref="InputException">The log gives no covariance.</exception>
    public Calibration(TimeSeries log, double? delay = null)
    {
        Log = log;
        Prediction = Setup.Robot.CreatePredictionError();
        AssumedDelay = delay ?? Prediction.Delay ?? 0;
        Response = FitResponse();

        FirstPass = FirstPass.Of(log, AssumedDelay, Response?.RampsWithinModel ?? []);
        ErrorMethod method = FirstPass.Method;
        Errors = new ErrorStatistics(Prediction.Model, FirstPass.Variance.Mean, method.Errors(log, "fitting"));
        if (!Dense.IsFinite(Errors.Covariance))
        {
            throw new InputException($"{log.Path}: the errors are so large that their squares overflow");
        }

        Scaling = SpeedScaling.Fit(Prediction, Errors, method.Errors(log, "comparing speeds"));

        // A plain shift in time would take a ramp for a delay.
        if (Prediction.VelocityAxes is [])
        {
            Delay = DelayEstimate.Find(log, method);
        }

        try
        {
            Holdout = Holdout.Of(Setup, method.Errors(log, "testing"), Errors.Count);
        }
        catch (FilterConfigurationException error)
        {
            Refusal = $"'{error.Setting}' {error.Problem}";
        }
    }

    public TimeSeries Log { get; }

    public FilterSetup Setup => Log.Setup;

    public PredictionError Prediction { get; }

    public double AssumedDelay { get; }

    /// <summary>How the robot follows velocity commands. Null if it takes none, or the log shows too little.</summary>
    public ResponseFit? Response { get; }

    public FirstPass FirstPass { get; }

    public ErrorStatistics Errors { get; }

    /// <summary>Null if the errors are taken to be of one size at every speed.</summary>
    public SpeedScaling? Scaling { get; }

    /// <summary>The one for the parameter file, row by row.</summary>
    public double[] Covariance => Scaling?.Covariance ?? Errors.Covariance;

    /// <summary>The standard deviations of <see cref="Covariance"/>.</summary>
    public double[] StdDevs => [.. Covariance.Where((_, k) => k % (Errors.Mean.Length + 1) == 0).Select(Math.Sqrt)];

    /// <summary>For a robot without a <see cref="Response"/>, a delay that fits clearly better, if any does.</summary>
    public DelayEstimate? Delay { get; }

    public Holdout? Holdout { get; }

    /// <summary>Why no filter could be built with the fitted disturbance, or null.</summary>
    public string? Refusal { get; }

    private ResponseFit? FitResponse()
    {
        if (Prediction.VelocityAxes is [])
        {
            return null;
        }

        var driving = new DrivingLog(Prediction, Setup.Topics.Period, Log.CommandLifetime);
        foreach (Sample sample in Log.Samples("measuring the response"))
        {
            if (sample.IsState)
            {
                driving.AddState(sample.Time, sample.Values);
            }
            else
            {
                driving.AddCommand(sample.Time, sample.Values);
            }
        }

        return ResponseFit.Of(driving.Finish(), Prediction.VelocityAxes, AssumedDelay, Setup.Dt);
    }
}
