namespace RiskCbf.MobileBase;

/// <summary>The parameters under <c>obstacles</c>.</summary>
internal sealed record ObstacleSettings
{
    /// <summary>For how many seconds a return lasts that no later beam has passed through.</summary>
    public double Memory { get; init; } = 60;

    /// <summary>How many returns, over beams or over scans, make an obstacle.</summary>
    public int MinReturns { get; init; } = 1;

    /// <summary>Whether the base must be at rest before a moving obstacle can reach it.</summary>
    public bool Moving { get; init; }
}

/// <summary>The parameters in force that bear on how readings are taken in.</summary>
internal sealed record SensingSettings(
    MobileBaseModel Model, MotionNoise Noise, IReadOnlyList<SensorSet> Sensors, ObstacleSettings Obstacles);
