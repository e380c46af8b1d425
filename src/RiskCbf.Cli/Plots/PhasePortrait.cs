using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using RiskCbf.Stage.Regions;

namespace RiskCbf.Cli.Plots;

/// <summary>Paths in the plane of the first two states, over the shaded unsafe area.</summary>
internal static class PhasePortrait
{
    private const int GridCells = 150;

    /// <param name="title">The heading.</param>
    /// <param name="options">The model and the sets.</param>
    /// <param name="start">
    /// The first state, which is marked. Further states are held at its values for the shading.
    /// </param>
    /// <param name="paths">What to draw, the last on top.</param>
    public static PlotModel Create(
        string title, FilterOptions options, double[] start, params IReadOnlyList<Curve> paths)
    {
        IReadOnlyList<string> names = options.Model.StateNames;
        PlotModel plot = Charts.Create(title, names[0], names[1], paths);
        var points = paths.SelectMany(path => path.Points).Where(p => double.IsFinite(p.X + p.Y))
            .Append((X: start[0], Y: start[1])).ToList();
        var (left, right) = PaddedRange([.. points.Select(point => point.X)]);
        var (bottom, top) = PaddedRange([.. points.Select(point => point.Y)]);
        var window = new Window(left, right, bottom, top);
        plot.Show(window);

        plot.Annotations.Add(new PointAnnotation
        {
            X = start[0],
            Y = start[1],
            Text = "start",
            Fill = OxyColors.Black,
            TextMargin = -26,
        });

        // What a laser sees has no place in this plane, so a filter with no other set has nothing to shade.
        var region = new SafeRegion(options);
        if (region.Barriers.Length == 0)
        {
            return plot;
        }

        // Everything is shaded, and the safe parts are painted back over that, holes last.
        plot.PlotAreaBackground = Charts.Unsafe;
        var outlines = region.Outlines(window, start, GridCells);
        foreach (var outline in outlines.OrderByDescending(outline => Math.Abs(Area(outline))))
        {
            var polygon = new PolygonAnnotation
            {
                Fill = Area(outline) > 0 ? OxyColors.White : Charts.Unsafe,
                Layer = AnnotationLayer.BelowAxes,
                StrokeThickness = 0,
            };
            polygon.Points.AddRange(outline.Select(point => new DataPoint(point.X, point.Y)));
            plot.Annotations.Add(polygon);
        }

        plot.Series.Add(new LineSeries { Title = "unsafe", Color = Charts.Unsafe, StrokeThickness = 12 });
        return plot;
    }

    private static (double Min, double Max) PaddedRange(double[] values)
    {
        double min = values.Min();
        double max = values.Max();
        double pad = Math.Max(0.15 * (max - min), 1e-3 * Math.Max(Math.Abs(max), 1));
        return (min - pad, max + pad);
    }

    /// <summary>Twice the area, which is positive for an outline that runs anticlockwise.</summary>
    private static double Area((double X, double Y)[] outline) =>
        outline.Zip([.. outline.Skip(1), outline[0]], (a, b) => (a.X - b.X) * (a.Y + b.Y)).Sum();
}
