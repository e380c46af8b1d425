using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using RiskCbf.Stage.Regions;

namespace RiskCbf.Cli.Plots;

/// <summary>A named line. A point with NaN breaks it.</summary>
internal sealed record Curve(
    string Name, IReadOnlyList<(double X, double Y)> Points, OxyColor Color, bool Dashed = false);

/// <summary>The look that all our pictures share. The colours stay apart for the colour-blind.</summary>
internal static class Charts
{
    public static readonly OxyColor Filtered = OxyColor.Parse("#0072B2");
    public static readonly OxyColor Unfiltered = OxyColor.Parse("#555555");
    public static readonly OxyColor Standard = OxyColor.Parse("#D55E00");
    public static readonly OxyColor Unsafe = OxyColor.Parse("#F9DADA");

    public static PlotModel Create(string title, string xName, string yName, params IEnumerable<Curve> curves)
    {
        var plot = new PlotModel
        {
            Title = title,
            TitleFontSize = 15,
            TitleFontWeight = FontWeights.Normal,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 12,
            Background = OxyColors.White,
            Padding = new OxyThickness(12, 12, 24, 12),
            Axes =
            {
                new LinearAxis { Position = AxisPosition.Bottom, Title = xName, AxisTitleDistance = 12 },
                new LinearAxis { Position = AxisPosition.Left, Title = yName, AxisTitleDistance = 12 },
            },
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.BottomCenter,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendSymbolLength = 24,

                    // Text is measured as Helvetica, and a viewer without it may take a wider font.
                    LegendItemSpacing = 60,
                    LegendPadding = 14,
                    LegendMargin = 0,
                },
            },
        };
        foreach (Curve curve in curves)
        {
            plot.Series.Add(new LineSeries
            {
                Title = curve.Name.Length == 0 ? null : curve.Name,
                Color = curve.Color,
                StrokeThickness = 1.6,
                Dashes = curve.Dashed ? [5, 3] : null,
                ItemsSource = curve.Points.Select(point => new DataPoint(point.X, point.Y)).ToList(),
            });
        }

        return plot;
    }

    /// <summary>Sets the range of both axes.</summary>
    public static void Show(this PlotModel plot, Window window)
    {
        plot.Axes[0].Minimum = window.Left;
        plot.Axes[0].Maximum = window.Right;
        plot.Axes[1].Minimum = window.Bottom;
        plot.Axes[1].Maximum = window.Top;
    }

    /// <summary>The picture as an <c>svg</c> element, which is also a whole file. Text in it is escaped.</summary>
    public static string ToSvg(this PlotModel plot, int width = 720, int height = 500)
    {
        // Not every viewer knows dominant-baseline, by which OxyPlot would otherwise place its text.
        string svg = SvgExporter.ExportToString(
            plot, width, height, isDocument: false, useVerticalTextAlignmentWorkaround: true);
        return plot.GetLastPlotException() is { } error
            ? throw new InvalidOperationException("A plot could not be drawn.", error)
            : svg[svg.IndexOf("<svg", StringComparison.Ordinal)..];
    }
}
