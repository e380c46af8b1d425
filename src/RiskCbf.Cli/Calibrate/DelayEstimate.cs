using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>A delay of the commands that explains a log clearly better than the one that was assumed.</summary>
/// <param name="Seconds">The delay, in whole steps. Negative if each command stands in the row after its own.</param>
/// <param name="With">The errors under it.</param>
/// <param name="Without">The errors of the same steps under the one that was assumed.</param>
internal sealed record DelayEstimate(double Seconds, RunningVariance With, RunningVariance Without)
{
    private const double LongestSeconds = 2;
    private const int FewestStepsTried = 5;
    private const int MostStepsTried = 64;

    // Of a long log, the search reads runs of states from all over it, up to about this many in all.
    private const int MostStates = 20_000;
    private const int RunLength = 500;

    // A delay must lower the variances by a tenth, and by more than chance does among so many candidates.
    private const double ClearGain = 0.1;
    private const double LeastLikelihoodRatio = 30;
    private const int FewestErrors = 10;

    private double Gain => With.GainOver(Without);

    /// <summary>Tries each delay in turn. Returns null if none is clearly better.</summary>
    public static DelayEstimate? Find(TimeSeries log, ErrorMethod assumed)
    {
        double dt = log.Setup.Dt;
        int states = log.Setup.Model.StateCount;
        int mostSteps = (int)Math.Clamp(LongestSeconds / dt, FewestStepsTried, MostStepsTried);
        DelayEstimate[] trials = [.. Enumerable.Range(0, mostSteps + 1)
            .Append(-1)
            .Select(steps => new DelayEstimate(Math.Round(steps * dt, 9), new(states), new(states)))];
        Measure(trials, log, assumed);

        long enough = Math.Max(trials.Max(trial => trial.With.Count) / 2, FewestErrors);
        return trials
            .Where(trial => trial.With.Count >= enough)
            .Where(trial => trial.Gain > ClearGain && trial.Gain * trial.With.Count > LeastLikelihoodRatio)
            .MaxBy(trial => trial.Gain);
    }

    private static void Measure(DelayEstimate[] trials, TimeSeries log, ErrorMethod assumed)
    {
        Model model = log.Setup.Model;
        CommandHistory commands = log.NewHistory();
        OneStepErrors baseline = assumed.CreateErrors(log, commands);
        var shifted = new StepError(model.StateCount, model.InputCount);
        long stride = log.States / MostStates + 1;

        // Each state is taken one late, so that the command after it is known to the negative delay.
        var previous = new double[model.StateCount];
        long previousTime = 0;
        long index = 0;
        foreach (Sample state in log.StatesAfter(commands, "looking for a delay"))
        {
            bool isInRun = index > 0 && index / RunLength % stride == 0;
            if (isInRun && baseline.Add(previousTime, previous))
            {
                foreach (DelayEstimate trial in trials)
                {
                    if (baseline.TryWithDelay(Nanoseconds.FromSeconds(trial.Seconds), shifted))
                    {
                        trial.With.Add(shifted);
                        trial.Without.Add(baseline.Error);
                    }
                }
            }

            state.Values.CopyTo(previous, 0);
            previousTime = state.Time;
            index++;
        }
    }
}
