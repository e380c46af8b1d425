using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Takes one set's messages into the base's memory, and rejects those that are of no use.</summary>
/// <param name="set">The set.</param>
/// <param name="context">What it is connected to.</param>
/// <param name="content">What one message is called, such as "scan".</param>
/// <param name="need">What the set needs, such as "laser scans".</param>
internal abstract class SensorInput(TopicSensorSet set, SensorContext context, string content, string need)
{
    public InputChannel Channel { get; } = new(
        context.Stage.Ports, set.Source.Topic, content, set.Source.Timeout, context.Stage.Topics.MaxClockSkew)
    {
        Need = $"the set '{set.Name}' needs {need}",
    };

    protected SensorContext Context => context;

    /// <summary>Takes in what has come on another thread.</summary>
    public virtual void Update()
    {
    }

    /// <summary>Gets ready for a step on a fresh topic. Returns why the base must stop all the same, or null.</summary>
    /// <param name="now">The time, in nanoseconds.</param>
    /// <param name="reach">In metres. No return further than this from the base can matter in the step.</param>
    public abstract Reason? Prepare(long now, double reach);

    /// <summary>Drops whatever is tied to the clock.</summary>
    public abstract void Reset();
}
