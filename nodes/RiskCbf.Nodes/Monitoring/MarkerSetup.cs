namespace RiskCbf.Nodes.Monitoring;

/// <summary>Where the markers for RViz are drawn.</summary>
internal sealed class MarkerSetup
{
    public static readonly Parameter<string> FrameId =
        new("markers.frame", "The frame in whose x-y plane the first two states are drawn.")
        {
            Default = "world",
            Live = true,
        };

    public static readonly Parameter<double[]> Bounds =
        new("markers.window", "The part of that plane to draw: least x, greatest x, least y, greatest y.")
        {
            Default = [-1, 1, -1, 1],
            Live = true,
        };

    public MarkerSetup(ParameterReader reader, string? frame)
    {
        Frame = reader.Get(FrameId with { Default = frame ?? FrameId.Default });
        Window = reader.Get(Bounds) is [var left, var right, var bottom, var top] && left < right && bottom < top
            ? new Window(left, right, bottom, top)
            : throw reader.Error(Bounds, "must be four numbers: least x, greatest x, least y, greatest y");
    }

    public string Frame { get; }

    public Window Window { get; }
}
