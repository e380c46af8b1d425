using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Where a sensor's messages come from.</summary>
/// <param name="Topic">The name before remapping.</param>
/// <param name="Timeout">In nanoseconds.</param>
/// <param name="Mount">The sensor in the base's frame, or null if it is to be looked up.</param>
internal sealed record SensorSource(string Topic, long Timeout, RigidTransform? Mount = null);

/// <summary>What a sensor's input is connected to.</summary>
/// <param name="Index">The sensor's place among the sets.</param>
/// <param name="Memory">Where its readings go.</param>
/// <param name="Frames">The frames.</param>
/// <param name="Stage">The topics, the clock and the timeouts.</param>
internal sealed record SensorContext(int Index, BaseMemory Memory, BaseFrames Frames, MemoryContext Stage);

/// <summary>A sensor's set, which also knows how to take its messages in.</summary>
internal abstract class TopicSensorSet(string name, double rangeStdDev, double? rangeBiasStdDev)
    : SensorSet(name, rangeStdDev, rangeBiasStdDev)
{
    public required SensorSource Source { get; init; }

    /// <summary>Subscribes to the topic. It is called once, and the set may later be replaced by one like it.</summary>
    public abstract SensorInput CreateInput(SensorContext context);
}
