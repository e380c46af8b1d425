using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;

namespace RiskCbf.Cli.Plots;

/// <summary>
/// A simulated room from above, with paths through it and the places where the base touched something.
/// </summary>
internal static class RoomPicture
{
    private static readonly OxyColor Obstacle = OxyColor.Parse("#C8C8C8");

    public static PlotModel Create(
        string title, Room room, Footprint footprint, IEnumerable<Pose2> contacts, params IEnumerable<Curve> paths)
    {
        PlotModel plot = Charts.Create(title, "x (m)", "y (m)", paths);
        plot.PlotType = PlotType.Cartesian;
        (plot.Axes[0].Minimum, plot.Axes[0].Maximum) = (-Room.Length / 2 - 0.2, Room.Length / 2 + 0.2);
        (plot.Axes[1].Minimum, plot.Axes[1].Maximum) = (-Room.Width / 2 - 0.2, Room.Width / 2 + 0.2);
        foreach (Solid solid in room.Solids)
        {
            var (x, y) = solid.Centre;
            var post =
                solid.Radius > 0 ? Footprint.Round(solid.Radius).Outline().Select(p => (p.X + x, p.Y + y)) : null;
            Outline(post ?? solid.Corners, Obstacle, Obstacle, solid.Corners.Length == 2 ? 3 : 0);
        }

        Outline(footprint.Outline(), OxyColors.Transparent, OxyColors.Black, 1);
        var above = new DataPoint(0, footprint.Outline().Max(point => point.Y));
        plot.Annotations.Add(new TextAnnotation { Text = "start", TextPosition = above, StrokeThickness = 0 });
        var crosses = new ScatterSeries
        {
            MarkerType = MarkerType.Cross,
            MarkerStroke = Charts.Standard,
            MarkerStrokeThickness = 2,
        };
        foreach (Pose2 pose in contacts)
        {
            var body = footprint.Outline().Select(point => pose.Place(point.X, point.Y));
            Outline(body, OxyColors.Transparent, Charts.Standard, 1);
            crosses.Points.Add(new ScatterPoint(pose.X, pose.Y));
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
