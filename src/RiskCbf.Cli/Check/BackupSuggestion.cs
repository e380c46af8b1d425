using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Proposes a backup for a filter that can be driven into a state which it cannot save. If each input drives one state,
/// such as a speed, it tries the policy that stops those states at once, and shows it if it passes the check.
/// </summary>
internal static class BackupSuggestion
{
    private const int FirstHorizonSteps = 25;
    private const int LongestHorizonSteps = 1600;

    // The horizon that is suggested is this many times the longest stop that was seen.
    private const double Reserve = 1.25;

    public static IEnumerable<Finding> For(FilterSetup setup, Samples samples, IReadOnlyList<Finding> findings)
    {
        bool needsOne = findings.Any(finding => finding.Kind is "leaves_set" or "infeasible_state");

        // Only a plant that is nothing but its equations takes a backup, and only such a one is told its dt.
        if (!needsOne || setup.Options.Dt is null || setup.Options.Infeasible != InfeasibilityPolicy.LeastViolation)
        {
            return [];
        }

        string advice = "Write how the plant brakes as backup.policy, and for how long as backup.horizon.";
        if (DeadbeatPolicy(setup.Model, setup.Dt) is { } policy && HorizonFor(policy, setup, samples) is { } horizon)
        {
            string formulas = string.Join(", ", policy.Select(formula => $"\"{formula}\""));
            advice = $"This one came to rest in every run that was tried: backup: {{policy: [{formulas}], "
                + $"horizon: {horizon:0.0##}}}";
        }

        return [new("backup_suggested", FindingLevel.Note, Basis.Sampled, $"This plant needs a backup. {advice}")];
    }

    /// <summary>For each input, what takes the one state that it drives to zero in one step.</summary>
    private static string[]? DeadbeatPolicy(Model model, double dt)
    {
        var policy = new string[model.InputCount];
        for (int j = 0; j < policy.Length; j++)
        {
            double Gain(int state) => model.Structure.B[state * model.InputCount + j];
            int[] driven = [.. Enumerable.Range(0, model.StateCount).Where(state => Gain(state) != 0)];

            // A model that is discretised exactly also moves the position a little.
            int speed = driven.OrderBy(state => Math.Abs(Gain(state))).LastOrDefault(-1);
            if (speed < 0 || driven.Any(state => double.IsNaN(Gain(state))))
            {
                return null;
            }

            double factor = -dt / Gain(speed);
            string times = Math.Abs(factor + 1) < 1e-9 ? "-" : $"{factor:g4}*";
            policy[j] = $"{times}{model.StateNames[speed]}/dt";
        }

        return policy;
    }

    private static double? HorizonFor(string[] policy, FilterSetup setup, Samples samples)
    {
        for (int steps = FirstHorizonSteps; steps <= LongestHorizonSteps; steps *= 4)
        {
            BackupCheck check;
            try
            {
                var backup = new BackupPolicy(policy, steps * setup.Dt);
                check = new BackupCheck(setup.With(setup.Options with { Backup = backup }), samples);
            }
            catch (FilterConfigurationException)
            {
                // The horizon has become too long for a model of this size.
                return null;
            }

            if (check.Findings.All(finding => finding.Severity == FindingLevel.Note))
            {
                return Math.Ceiling(10 * Math.Max(Reserve * check.LongestStop, setup.Dt)) / 10;
            }
        }

        return null;
    }
}
