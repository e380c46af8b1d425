using OxyPlot;
using RiskCbf.Cli.Plots;

namespace RiskCbf.Cli.Reports;

/// <summary>One step of a run. A list is empty, and h is NaN, where the step had none.</summary>
internal sealed record TraceStep(double Time, double[] State, double[] Nominal, double[] Command, double H);

/// <summary>
/// A run of any length in bounded memory, for drawing. When it is full, it keeps of every two steps the one with the
/// lower h, so that a close call is never thinned away.
/// </summary>
internal sealed class Trace(string name, OxyColor color, bool dashed = false)
{
    private const int Capacity = 4096;

    // More charts than this are not read; the CSV has every input.
    private const int MostInputs = 8;

    private readonly List<TraceStep> _steps = [];
    private long _stride = 1;
    private long _count;

    public IReadOnlyList<TraceStep> Steps => _steps;

    public static PlotModel BarrierChart(params IEnumerable<Trace> traces) =>
        Charts.Create(
            "The least barrier; below zero is unsafe",
            "time (s)",
            "h",
            traces.Select(trace => trace.Curve(step => (step.Time, step.H))));

    public void Add(
        double time, ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, ReadOnlySpan<double> command, double h)
    {
        bool startsBucket = _count % _stride == 0;
        _count++;
        if (startsBucket && _steps.Count == Capacity)
        {
            List<TraceStep> kept =
                [.. _steps.Chunk(2).Select(pair => IsLower(pair[1].H, pair[0].H) ? pair[1] : pair[0])];
            _steps.Clear();
            _steps.AddRange(kept);
            _stride *= 2;
        }

        if (!startsBucket)
        {
            if (!IsLower(h, _steps[^1].H))
            {
                return;
            }

            _steps.RemoveAt(_steps.Count - 1);
        }

        _steps.Add(new TraceStep(time, state.ToArray(), nominal.ToArray(), command.ToArray(), h));
    }

    /// <summary>The path in the plane of the first two states.</summary>
    public Curve Path() => Curve(step => (At(step.State, 0), At(step.State, 1)));

    /// <summary>For each input, the nominal and the filtered command over time.</summary>
    public IEnumerable<PlotModel> CommandCharts(Model model) =>
        model.InputNames.Take(MostInputs).Select((input, j) => Charts.Create(
            $"The command {input}",
            "time (s)",
            input,
            Curve(step => (step.Time, At(step.Nominal, j))) with { Name = "nominal", Color = Charts.Unfiltered },
            Curve(step => (step.Time, At(step.Command, j))) with { Name = "filtered" }));

    private static bool IsLower(double h, double than) => h < than || (double.IsNaN(than) && !double.IsNaN(h));

    private static double At(double[] values, int index) =>
        index < values.Length && double.IsFinite(values[index]) ? values[index] : double.NaN;

    private Curve Curve(Func<TraceStep, (double, double)> point) => new(name, [.. _steps.Select(point)], color, dashed);
}
