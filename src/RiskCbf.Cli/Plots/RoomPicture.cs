using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using RiskCbf.Simulation.Runs;

namespace RiskCbf.Cli.Plots;

/// <summary>Where a robot was when it touched something, and its outline there.</summary>
internal sealed record Contact(double X, double Y, (double X, double Y)[] Outline);

/// <summary>A simulated room from above, with paths through it and the places where the robot made contact.</summary>
internal static class RoomPicture
{
    private static readonly OxyColor Obstacle = OxyColor.Parse("#C8C8C8");

    public static PlotModel Create(
        string title, FloorPlan plan, IEnumerable<Contact> contacts, params IEnumerable<Curve> paths)
    {
        PlotModel plot = Charts.Create(title, "x (m)", "y (m)", paths);
        plot.PlotType = PlotType.Cartesian;
        (plot.Axes[0].Minimum, plot.Axes[0].Maximum, plot.Axes[1].Minimum, plot.Axes[1].Maximum) = plan.Bounds;
        foreach (var outline in plan.Obstacles)
        {
            bool isThinWall = outline.Length == 2;
            Outline(outline, Obstacle, Obstacle, isThinWall ? 3 : 0);
        }

        Outline(plan.Robot, OxyColors.Transparent, OxyColors.Black, 1);
        var above = new DataPoint(0, plan.Robot.Max(point => point.Y));
        plot.Annotations.Add(new TextAnnotation { Text = "start", TextPosition = above, StrokeThickness = 0 });
        var crosses = new ScatterSeries
        {
            MarkerType = MarkerType.Cross,
            MarkerStroke = Charts.Standard,
            MarkerStrokeThickness = 2,
        };
        foreach (Contact contact in contacts)
        {
            Outline(contact.Outline, OxyColors.Transparent, Charts.Standard, 1);
            crosses.Points.Add(new ScatterPoint(contact.X, contact.Y));
            crosses.Title = "contact";
        }

        plot.Series.Add(crosses);
        return plot;

        void Outline(IEnumerable<(double X, double Y)> points, OxyColor fill, OxyColor stroke, double thickness)
        {
            var polygon = new PolygonAnnotation
            {
                Fill = fill,
                Stroke = stroke,
                StrokeThickness = thickness,
                Layer = AnnotationLayer.BelowSeries,
            };
            polygon.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
            plot.Annotations.Add(polygon);
        }
    }
}
