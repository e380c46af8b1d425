using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>A delay of the commands that explains a recording clearly better than the one that was assumed.</summary>
/// <param name="Seconds">The delay, in whole steps. Negative if each command stands in the row after its own.</param>
/// <param name="With">The errors under it.</param>
/// <param name="Without">The errors of the same steps under the one that was assumed.</param>
internal sealed record DelayEstimate(double Seconds, Spread With, Spread Without)
{
    private const double LongestSeconds = 2;
    private const int LongestSteps = 64;

    // Of a long log, the search reads runs of states from all over it, up to about this many in all.
    private const int MostStates = 20_000;
    private const int Run = 500;

    // A delay must lower the variances by a tenth, and by more than chance does among so many candidates.
    private const double ClearGain = 0.1;
    private const double Evidence = 30;

    /// <summary>Tries each delay in turn. Returns null if none is clearly better.</summary>
    public static DelayEstimate? Find(Recording recording, Jitter jitter, double assumed)
    {
        double dt = recording.Setup.Dt;
        int n = recording.Setup.Model.StateCount, longest = (int)Math.Clamp(LongestSeconds / dt, 5, LongestSteps);
        CommandHistory commands = recording.NewHistory();
        OneStepErrors baseline = recording.NewErrors(commands, jitter, assumed);
        var shifted = new StepError(n, recording.Setup.Model.InputCount);
        DelayEstimate[] trials = [.. Enumerable.Range(0, longest + 1).Append(-1)
            .Select(steps => new DelayEstimate(Math.Round(steps * dt, 9), new(n), new(n)))];

        // Each state is taken one late, so that the command after it is known to the negative delay.
        long index = 0, stride = recording.States / MostStates + 1, heldTime = 0;
        var held = new double[n];
        foreach (var (time, state) in recording.Play(commands, "looking for a delay"))
        {
            if (index > 0 && index / Run % stride == 0 && baseline.Add(heldTime, held))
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

            (heldTime, index) = (time, index + 1);
            state.CopyTo(held, 0);
        }

        long most = trials.Max(trial => trial.With.Count);
        return trials
            .Where(estimate => estimate.With.Count >= Math.Max(most / 2, 10))
            .Select(estimate => (Estimate: estimate, Gain: estimate.With.GainOver(estimate.Without)))
            .Where(trial => trial.Gain > ClearGain && trial.Gain * trial.Estimate.With.Count > Evidence)
            .OrderByDescending(trial => trial.Gain)
            .FirstOrDefault().Estimate;
    }
}
