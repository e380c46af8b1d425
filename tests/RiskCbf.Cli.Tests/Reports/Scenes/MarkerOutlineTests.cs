using RiskCbf.Cli.Reports.Scenes;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Cli.Tests.Reports.Scenes;

public sealed class MarkerOutlineTests
{
    [Theory]
    [InlineData(Marker.CUBE)]
    [InlineData(Marker.SPHERE)]
    [InlineData(Marker.CYLINDER)]
    public void A_solid_fills_its_scale_at_its_pose(int type)
    {
        // A quarter turn about z takes its x to y.
        var marker = new Marker
        {
            Type = type,
            Scale = { X = 2, Y = 4, Z = 6 },
            Pose = { Position = { X = 10 }, Orientation = { Z = Math.Sqrt(0.5), W = Math.Sqrt(0.5) } },
        };
        List<(double X, double Y, double Z)> points = [];

        Assert.Equal(Stroke.Segments, MarkerOutline.AddTo(points, marker));

        Assert.Equal(8, points.Min(point => point.X), 1e-9);
        Assert.Equal(12, points.Max(point => point.X), 1e-9);
        Assert.Equal(1, points.Max(point => point.Y), 1e-9);
        Assert.Equal(3, points.Max(point => point.Z), 1e-9);
    }
}
