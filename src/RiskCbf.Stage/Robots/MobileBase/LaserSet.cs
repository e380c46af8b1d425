using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>A scan set, with where its scans come from.</summary>
internal sealed class LaserSet(string name, double rangeStdDev) : ScanSet(name, rangeStdDev)
{
    public required string Topic { get; init; }

    /// <summary>In nanoseconds.</summary>
    public required long Timeout { get; init; }

    /// <summary>Null if it is to be looked up on <c>/tf_static</c>.</summary>
    public required Placement? Mount { get; init; }
}
