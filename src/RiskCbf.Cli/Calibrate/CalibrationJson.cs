using RiskCbf.Cli.Calibrate.Response;

namespace RiskCbf.Cli.Calibrate;

/// <summary>What <c>calibrate --json</c> prints. docs/calibrate.md lists the keys, which programs rely on.</summary>
internal static class CalibrationJson
{
    public static object Of(Calibration calibration)
    {
        ErrorStatistics errors = calibration.Errors;
        int[] states = [.. Enumerable.Range(0, errors.Mean.Length)];
        double[] WhereNoisy(Func<int, double> figure) =>
            [.. states.Select(i => errors.NoisyStates.Contains(i) ? figure(i) : double.NaN)];

        return new
        {
            Disturbance = new
            {
                errors.Mean,
                Stddev = calibration.StdDevs,
                calibration.Covariance,
                errors.Correlation,
                AtSpeed = calibration.Scaling?.At.ToList(),
            },
            Delay = calibration.Response?.Delay ?? calibration.Delay?.Seconds ?? calibration.AssumedDelay,
            Rates = (calibration.Response?.Rates ?? []).ToDictionary(rate => rate.Parameter, Describe),
            calibration.Prediction.Names,
            calibration.Setup.Dt,
            Errors = errors.Count,
            Autocorrelation = WhereNoisy(errors.Autocorrelation),
            Kurtosis = WhereNoisy(errors.Kurtosis),
            Holdout = calibration.Holdout is { } holdout ? new { Errors = holdout.Count, holdout.Margins } : null,
            Warnings = new Warnings(calibration).All(),
        };
    }

    private static object Describe(MeasuredRate rate) =>
        new { Measured = rate.Estimate.Value, rate.Estimate.AtLeast, rate.Configured };
}
