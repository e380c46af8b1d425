using RiskCbf.Cli.Logs;
using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>The one-step errors of a log, for a simulation to draw from.</summary>
internal static class LoggedErrors
{
    public const int Most = 100_000;

    /// <summary>
    /// The errors that <c>calibrate</c> fits, mean included. Of more than <see cref="Most"/>, a fair sample.
    /// </summary>
    /// <exception cref="InputException">The log cannot be read, or has fewer than two errors.</exception>
    public static double[][] Read(Config config, string log, string[] remaps, Terminal terminal)
    {
        using Recording recording = RecordingReader.Read(
            config, log, null, new Remapping(config.Node, remaps), terminal);
        double delay = config.Setup.Robot.CreatePredictionError().Delay ?? 0;
        var survey = Survey.Of(recording, delay);
        List<double[]> sample = [];
        var random = new Random(0);
        long left = survey.Spread.Count;
        foreach (StepError error in recording.Errors(survey.Jitter, delay, "sampling"))
        {
            // Selection sampling: each error is as likely to be taken as any other.
            if (random.NextInt64(left--) < Most - sample.Count)
            {
                sample.Add(new double[error.Total.Length]);
                error.Deviation(survey.Spread.Mean, sample[^1]);
                Dense.AddScaled(sample[^1], 1, survey.Spread.Mean);
            }
        }

        return [.. sample];
    }
}
