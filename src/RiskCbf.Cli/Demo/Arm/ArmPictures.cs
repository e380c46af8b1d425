using OxyPlot;
using RiskCbf.Arm.Geometry;
using RiskCbf.Cli.Plots;
using RiskCbf.Simulation.Arm;
using RiskCbf.Stage.Robots.Arm;

namespace RiskCbf.Cli.Demo.Arm;

/// <summary>The demo's pictures, as SVG.</summary>
internal static class ArmPictures
{
    /// <summary>The arm from the side, at the end of each move into something.</summary>
    public static string Poses(ArmRobot robot, IEnumerable<ArmMove> moves, ArmTrack filtered, ArmTrack unfiltered)
    {
        var drawing = new ArmDrawing(robot.Arm.Geometry!, robot.Options);
        double[] times = [.. moves.Where(move => move.Target is not null).Select(move => move.End)];
        PlotModel plot = Charts.Create(
            "The arm at the end of each reckless move",
            "x (m)",
            "z (m)",
            [
                new Curve($"without the filter: {unfiltered.Contacts} contacts", Links(unfiltered), Charts.Standard),
                new Curve($"with the filter: {filtered.Contacts} contacts", Links(filtered), Charts.Filtered),
                new Curve("obstacles", SideView([.. drawing.Obstacles, .. drawing.Workspace]), OxyColors.Black),
            ]);
        plot.PlotType = PlotType.Cartesian;
        foreach (var lines in plot.Series.OfType<OxyPlot.Series.LineSeries>())
        {
            lines.StrokeThickness = 0.8;
        }

        return plot.ToSvg(760, 560);

        List<(double, double)> Links(ArmTrack track) => [.. times.SelectMany(time =>
        {
            drawing.Move(track.At(time).Position);
            return SideView(drawing.Links);
        })];
    }

    public static string Distances(ArmTrack filtered, ArmTrack unfiltered)
    {
        PlotModel plot = Charts.Create(
            "The least distance between any two bodies",
            "t (s)",
            "distance (mm)",
            [
                new Curve("without the filter", Course(unfiltered), Charts.Standard),
                new Curve("with the filter", Course(filtered), Charts.Filtered),
            ]);
        return plot.ToSvg(760, 360);

        static List<(double, double)> Course(ArmTrack track) =>
            track.ConvertAll(sample => (sample.Time, 1000 * sample.Distance));
    }

    /// <summary>Each line once, with a point of NaN to part it from the next.</summary>
    private static List<(double, double)> SideView(Vector3D[] ends) => [.. ends
        .Select(end => (Math.Round(end.X, 4), Math.Round(end.Z, 4)))
        .Chunk(2)
        .DistinctBy(line => (line.Min(), line.Max()))
        .SelectMany(line => line.Append((double.NaN, double.NaN)))];
}
