using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;
using static RiskCbf.Cli.Printing;

namespace RiskCbf.Cli.Replay;

/// <summary>Gathers a replay of any length in bounded memory, and makes a page of it.</summary>
/// <param name="page">Where it goes.</param>
/// <param name="config">The filter.</param>
internal sealed class ReplayReport(HtmlReport page, Config config)
{
    // A reason may quote a message, so there could be as many as there are messages.
    private const int MostReasons = 30;

    private readonly Trace trace = new("recorded", Charts.Filtered);
    private readonly Dictionary<(StepStatus Status, string Cause), (long Count, double First)> causes = [];
    private double[]? start;
    private double lastTime = double.NaN;
    private double elapsed;
    private double leastH = double.NaN;
    private double largestChange;
    private long steps;
    private long outside;

    private FilterSetup Setup => config.Setup;

    public void Add(in ReplayStep step)
    {
        // Time runs on through a reset of the clock, and through rows that have none.
        double passed = step.Time - lastTime;
        elapsed += steps++ == 0 ? 0 : passed is >= 0 and < double.PositiveInfinity ? passed : Setup.Dt;
        lastTime = step.Time;
        FilterResult result = step.Result;
        trace.Add(elapsed, step.State, step.Nominal, step.Command, result.MinH);
        start ??= !step.State.IsEmpty && Dense.IsFinite(step.State) ? [.. step.State] : null;
        leastH = double.MinNumber(leastH, result.MinH);
        outside += result.MinH < 0 ? 1 : 0;
        for (int j = 0; j < step.Nominal.Length && result.Status != StepStatus.Fallback && !step.Command.IsEmpty; j++)
        {
            largestChange = Math.Max(largestChange, Math.Abs(step.Command[j] - step.Nominal[j]));
        }

        bool byBarrier = result is { Status: StepStatus.Corrected, Reason: "" };
        var key = (result.Status, byBarrier ? result.Barrier : result.Reason);
        key = causes.Count < MostReasons || causes.ContainsKey(key) ? key : (result.Status, "others");
        causes[key] = causes.TryGetValue(key, out var seen) ? (seen.Count + 1, seen.First) : (1, elapsed);
    }

    public void Save()
    {
        page.Paragraph(
            $"{steps:N0} steps in {Number(elapsed)} s under {string.Join(", ", config.Paths)}. The least h was "
            + $"{Number(leastH)}, and {outside:N0} steps began outside the safe set. The largest change to an input "
            + $"was {Number(largestChange)}.");
        page.Paragraph("The states are the recorded ones, and do not respond to these commands. "
            + "This shows when the filter would have acted, not where the robot would have gone.");
        var sorted = causes.OrderBy(cause => cause.Key.Status).ThenByDescending(cause => cause.Value.Count);
        page.Table([
            ["status", "barrier or reason", "steps", "share", "first at (s)"],
            .. sorted.Select(cause => new[]
            {
                cause.Key.Status.Name(), cause.Key.Cause, $"{cause.Value.Count:N0}",
                Percent((double)cause.Value.Count / steps), Number(cause.Value.First),
            }),
        ]);
        if (start is { Length: >= 2 })
        {
            page.Figures(PhasePortrait.Create("The recorded states", Setup.Options, start, trace.Path()));
        }

        page.Figures([Trace.BarrierChart(trace), .. trace.CommandCharts(Setup.Model.Model)]);
        page.Save();
    }
}
