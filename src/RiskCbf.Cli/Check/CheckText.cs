using RiskCbf.Stage.Robots;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Check;

/// <summary>The result of <c>check</c> for people.</summary>
internal static class CheckText
{
    // No assumption about a real robot is good for a smaller probability.
    private const double LeastBound = 1e-9;

    public static void Print(CheckResult result, FilterOptions options, TextWriter output)
    {
        output.WriteLine(
            $"Model {result.Model}, with the states {string.Join(", ", result.States)} and the inputs "
            + $"{string.Join(", ", result.Inputs)}.\n");
        if (result.Barriers.Count > 0)
        {
            PrintBarriers(result.Barriers, output);
        }

        PrintBounds(result.OutsideProbability, options.Disturbance.Correlation, output);
        foreach (Finding finding in result.Findings)
        {
            output.WriteLine($"{Word(finding.Severity)} ({Word(finding.Basis)}): {finding.Message}");
        }

        if (result.HasLimits)
        {
            output.WriteLine($"Samples lie between {options.Model.Describe(result.SampledMin)} and "
                + $"{options.Model.Describe(result.SampledMax)}; --min and --max change that.");
        }

        output.WriteLine("""

            Not proved: anything marked sampled, at states that were not tried; and that the model, its limits and the
            disturbance are true of your robot. Measure those with risk-cbf calibrate.
            """);
    }

    private static void PrintBarriers(IReadOnlyList<BarrierSummary> barriers, TextWriter output)
    {
        output.WriteTable([
            ["barrier", "margin", "settles at h", "distance", "leaves from there", "unless relaxed", "basis"],
            .. barriers.Select(barrier => new[]
            {
                barrier.Name + (barrier.StepsAhead > 1 ? $" ({barrier.StepsAhead} steps ahead)" : ""),
                Number(barrier.Margin),
                Number(barrier.SettlesAt),
                Number(barrier.SettleDistance),
                "≤ " + Percent(barrier.ExitProbability),
                "≤ " + Percent(barrier.Epsilon),
                Word(barrier.Basis),
            }),
        ]);
        output.WriteLine("""

            The margin is the room kept for one step's disturbance, in the units of h. Pressed against
            a barrier, the state settles at the h and the distance given. The last figures bound the chance
            of leaving the set in one step.

            """);
    }

    private static void PrintBounds(OutsideProbability bounds, double correlation, TextWriter output)
    {
        string dependence = correlation > 0 ? $"correlated by at most {correlation} per step" : "uncorrelated in time";
        string gaussian = correlation > 0 ? dependence : "independent";
        (double Bound, string Assumption)[] all =
        [
            (bounds.AnyCorrelation, "of any distribution, and correlated in time in any way"),
            (bounds.ConfiguredCorrelation, $"of any distribution, and {dependence}"),
            (bounds.Independent, "of any distribution, and independent from step to step"),
            (bounds.Gaussian, $"Gaussian, and {gaussian}"),
        ];

        // A stronger assumption is worth stating only if it gives a lower bound.
        var proved = all
            .Where(each => !double.IsNaN(each.Bound))
            .Select(each => (Bound: Math.Max(each.Bound, LeastBound), each.Assumption))
            .DistinctBy(each => each.Bound)
            .ToList();
        if (proved.Count == 0)
        {
            output.WriteLine("""
                No bound on being outside at a given step is proved for this filter. Its margins hold for one step, and
                along a path only to first order in the errors. Estimate the risk of a run with risk-cbf simulate.

                """);
            return;
        }

        output.WriteLine("The chance that the state is outside the safe set at any one given step is:");
        output.WriteTable([.. proved.Select(
            each => new[] { $"  at most {Percent(each.Bound)}", $"if the errors are {each.Assumption}" })]);
        output.WriteLine("""
            Each holds for any controller. Each assumes that the errors have the configured mean and covariance, that
            the state is measured exactly, that no step is relaxed or falls back, and that the run starts no nearer to a
            limit than where it settles. None is the chance for a whole run: estimate that with simulate --target.

            """);
    }

    private static string Word(Enum value) => value.ToString().ToLowerInvariant();
}
