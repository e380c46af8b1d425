using RiskCbf.Stage.Regions;

namespace RiskCbf.Stage.Setup;

/// <summary>Where the markers for RViz are drawn.</summary>
internal sealed class MarkerSettings
{
    public static readonly Parameter<string> FrameParameter =
        new("markers.frame", "The frame in whose x-y plane the first two states are drawn.")
        {
            Default = "world",
            Live = true,
        };

    public static readonly Parameter<double[]> WindowParameter =
        new("markers.window", "The part of that plane to draw: least x, greatest x, least y, greatest y.")
        {
            Default = [-1, 1, -1, 1],
            Live = true,
        };

    public MarkerSettings(ParameterReader reader, string? defaultFrame)
    {
        Frame = reader.Get(FrameParameter with { Default = defaultFrame ?? FrameParameter.Default });
        double[] bounds = reader.Get(WindowParameter);
        if (bounds.Length != 4 || bounds[0] >= bounds[1] || bounds[2] >= bounds[3])
        {
            throw reader.Error(WindowParameter, "must be four numbers: least x, greatest x, least y, greatest y");
        }

        Window = new Window(bounds[0], bounds[1], bounds[2], bounds[3]);
    }

    public string Frame { get; }

    public Window Window { get; }
}
