using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>The one-step errors of a log, for a simulation to draw from.</summary>
internal static class LoggedErrors
{
    public const int Most = 100_000;

    // Far longer than the blocks in which a simulation draws, so that few of those span a seam.
    private const int RunLength = 10_000;

    /// <summary>
    /// The errors that <c>calibrate</c> fits, mean included, in their order. Of more than <see cref="Most"/>, unbroken
    /// runs from all over the log.
    /// </summary>
    /// <exception cref="InputException">The log cannot be read, or has fewer than two errors.</exception>
    public static double[][] Read(
        Config config, string path, string[] remaps, Terminal terminal, string[]? columnRules = null)
    {
        if (config.Setup.Options.Measurement is not null)
        {
            throw new InputException($"{path}: with state.measured, a log does not show the model's errors, so they "
                + "cannot be resampled. Fit their size with calibrate, and choose another --noise");
        }

        using TimeSeries log = new LogReader(config, terminal) { Remaps = remaps, ColumnRules = columnRules ?? [] }
            .Read(path);
        PredictionError prediction = config.Setup.Robot.CreatePredictionError();
        var pass = FirstPass.Of(log, prediction.Delay ?? 0, ramps: []);
        if (pass.Wraps.Describe(prediction) is { } wraps)
        {
            terminal.Warn(wraps);
        }

        double[] mean = pass.Variance.Mean;
        long runSpacing = Math.Max(RunLength, pass.Variance.Count / (Most / RunLength));
        List<double[]> kept = [];
        long index = 0;
        foreach (StepError error in pass.Method.Errors(log, "sampling"))
        {
            if (index % runSpacing < RunLength && kept.Count < Most)
            {
                var oneStep = new double[mean.Length];
                error.Deviation(mean, oneStep);
                Dense.AddScaled(oneStep, 1, mean);
                kept.Add(oneStep);
            }

            index++;
        }

        return [.. kept];
    }
}
