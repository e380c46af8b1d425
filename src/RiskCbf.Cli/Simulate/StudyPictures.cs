using OxyPlot;
using OxyPlot.Annotations;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;

namespace RiskCbf.Cli.Simulate;

/// <summary>Draws the first run of a study, with and without its noise, and the trade-off over all runs.</summary>
internal sealed class StudyPictures(Study study)
{
    public static readonly string[] PortraitNames = ["filter", "standard"];

    private readonly Scenario _scenario = study.Scenario;
    private readonly FilterOptions _options = study.Scenario.Setup.Options;

    private Trace Filtered => field ??= Trace(_options, "filtered", Charts.Filtered);

    private Trace Standard => field ??= Trace(study.StandardOptions, "standard", Charts.Standard);

    /// <summary>The two kinds of portrait in the paper. A model with one state has none.</summary>
    public IEnumerable<(string Name, PlotModel Plot)> Portraits()
    {
        if (_options.Model.StateCount < 2)
        {
            yield break;
        }

        Curve calm = Trace(_options, "filtered, calm", Charts.Filtered, calm: true).Path();
        Curve nominal = Trace(null, "no filter, calm", Charts.Unfiltered, calm: true).Path();
        Curve standard = Trace(study.StandardOptions, "standard, calm", Charts.Standard, calm: true).Path();
        yield return ("filter", Portrait("With and without the filter", nominal, calm, Filtered.Path()));
        yield return ("standard", Portrait(
            "Beside the standard barrier", standard, Standard.Path(), calm, Filtered.Path()));
    }

    public void Fill(HtmlReport report)
    {
        report.Paragraph(study.Summary);
        report.Table(study.Table());
        report.Paragraph(study.Legend);
        report.Figures(TradeOff());
        report.Heading("The first run");
        report.Paragraph("Dashed paths are calm: they have no noise.");
        report.Figures(Portraits().Select(portrait => portrait.Plot));
        report.Figures(
            [
                Reports.Trace.BarrierChart(Trace(null, "no filter", Charts.Unfiltered), Standard, Filtered),
                .. Filtered.CommandCharts(_options.Model),
            ]);
    }

    private PlotModel Portrait(string title, params Curve[] paths) => _scenario.FloorPlan is { } plan
        ? RoomPicture.Create(title, plan, [], paths)
        : PhasePortrait.Create(title, _options, _scenario.Start, paths);

    private PlotModel TradeOff()
    {
        static (double X, double Y) Place(Tally tally) => (tally.MeanCorrection, 100.0 * tally.UnsafeRuns / tally.Runs);
        PlotModel plot = Charts.Create(
            "What safety costs",
            "mean change of the command",
            "runs that left the set (%)",
            new Curve(
                study.Sweep?.Parameter ?? "",
                [.. study.Swept.OrderBy(each => each.Value).Select(each => Place(each.Tally))],
                Charts.Filtered));
        (string Label, Tally Tally, OxyColor Color)[] points =
        [
            .. study.Swept.Select(each => ($"{each.Value}", each.Tally, Charts.Filtered)),
            ("none", study.Unfiltered, Charts.Unfiltered),
            ("standard", study.Standard, Charts.Standard),
            ("configured", study.Configured, OxyColors.Black),
        ];
        foreach (var (label, tally, color) in points)
        {
            var (x, y) = Place(tally);
            double margin = color == Charts.Filtered || color == Charts.Standard ? -26 : 2;
            plot.Annotations.Add(new PointAnnotation { X = x, Y = y, Text = label, Fill = color, TextMargin = margin });
        }

        double widest = Math.Max(points.Max(point => point.Tally.MeanCorrection), 1e-9);
        plot.Axes[0].Minimum = -0.08 * widest;
        plot.Axes[0].Maximum = 1.1 * widest;
        plot.Axes[1].Minimum = -12;
        plot.Axes[1].Maximum = 112;
        return plot;
    }

    private Trace Trace(FilterOptions? filter, string name, OxyColor color, bool calm = false)
    {
        var trace = new Trace(name, color, dashed: calm);
        Scenario chosen = calm ? _scenario with { Noise = NoiseLaw.Of("none", _options.Disturbance) } : _scenario;
        chosen.CreateLoop(filter)(0, new Tally(), trace.Add);
        return trace;
    }
}
