using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Numerics;
using RiskCbf.Stage;
using RiskCbf.Stage.Setup;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Replay;

/// <summary>Gathers a replay of any length in bounded memory, and makes a page of it.</summary>
/// <param name="page">Where it goes.</param>
/// <param name="config">The filter.</param>
internal sealed class ReplayReport(HtmlReport page, Config config)
{
    // A reason may quote a message, so there could be as many as there are messages.
    private const int MostReasons = 30;

    private readonly Trace _trace = new("recorded", Charts.Filtered);
    private readonly Dictionary<(StepStatus Status, string Cause), (long Count, double First)> _causes = [];
    private double[]? _start;
    private double _lastTime = double.NaN;
    private double _elapsed;
    private double _leastH = double.NaN;
    private double _largestChange;
    private long _steps;
    private long _outside;

    private FilterSetup Setup => config.Setup;

    public void Add(in StepReport step, double time)
    {
        ReadOnlySpan<double> state = step.State is null ? [] : step.State.Values.AsSpan(0, Setup.Model.StateCount);
        // Time runs on through a reset of the clock, and through rows that have none.
        double passed = time - _lastTime;
        _elapsed += _steps++ == 0 ? 0 : passed is >= 0 and < double.PositiveInfinity ? passed : Setup.Dt;
        _lastTime = time;
        FilterResult result = step.Result;
        _trace.Add(_elapsed, state, step.Nominal, step.Published, result.MinH);
        _start ??= !state.IsEmpty && Dense.IsFinite(state) ? [.. state] : null;
        _leastH = double.MinNumber(_leastH, result.MinH);
        _outside += result.MinH < 0 ? 1 : 0;
        for (int j = 0; j < step.Nominal.Length && result.Status != StepStatus.Fallback && step.Sent; j++)
        {
            _largestChange = Math.Max(_largestChange, Math.Abs(step.Command[j] - step.Nominal[j]));
        }

        bool byBarrier = result is { Status: StepStatus.Corrected, Reason: "" };
        var key = (result.Status, byBarrier ? result.Barrier : result.Reason);
        key = _causes.Count < MostReasons || _causes.ContainsKey(key) ? key : (result.Status, "others");
        _causes[key] = _causes.TryGetValue(key, out var seen) ? (seen.Count + 1, seen.First) : (1, _elapsed);
    }

    public void Save()
    {
        page.Paragraph(
            $"{_steps:N0} steps in {Number(_elapsed)} s under {string.Join(", ", config.Paths)}. The least h was "
            + $"{Number(_leastH)}, and {_outside:N0} steps began outside the safe set. The largest change to an input "
            + $"was {Number(_largestChange)}.");
        page.Paragraph("The states are the recorded ones, and do not respond to these commands. "
            + "This shows when the filter would have acted, not where the robot would have gone.");
        var sorted = _causes.OrderBy(cause => cause.Key.Status).ThenByDescending(cause => cause.Value.Count);
        page.Table([
            ["status", "barrier or reason", "steps", "share", "first at (s)"],
            .. sorted.Select(cause => new[]
            {
                cause.Key.Status.Name(), cause.Key.Cause, $"{cause.Value.Count:N0}",
                Percent((double)cause.Value.Count / _steps), Number(cause.Value.First),
            }),
        ]);
        if (_start is { Length: >= 2 })
        {
            page.Figures(PhasePortrait.Create("The recorded states", Setup.Options, _start, _trace.Path()));
        }

        page.Figures([Trace.BarrierChart(_trace), .. _trace.CommandCharts(Setup.Model)]);
        page.Save();
    }
}
