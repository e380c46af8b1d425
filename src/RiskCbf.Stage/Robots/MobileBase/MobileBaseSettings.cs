using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>A base's parameters besides its model and the options that every filter has.</summary>
internal sealed record MobileBaseSettings
{
    public required ObstacleSettings Obstacles { get; init; }

    public required Correction Correction { get; init; }

    /// <summary>Null for odometry's child frame.</summary>
    public required string? BaseFrame { get; init; }

    /// <summary>Null if the footprint never changes.</summary>
    public required string? FootprintTopic { get; init; }

    /// <summary>The metres that are added around a footprint from that topic.</summary>
    public required double FootprintPadding { get; init; }

    /// <summary>The seconds of stops after which no more are sent.</summary>
    public required double QuietAfter { get; init; }
}
