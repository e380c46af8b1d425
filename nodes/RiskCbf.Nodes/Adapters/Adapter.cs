using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Adapters;

/// <summary>Takes a message's numbers and its stamp, which is zero if it has none.</summary>
internal delegate void SampleReceiver(ReadOnlySpan<double> values, long stamp);

internal delegate void CommandSender(ReadOnlySpan<double> values, long stamp, bool prompted);

/// <summary>Turns one ROS type into the filter's numbers, or back. It allocates nothing for a good message.</summary>
internal abstract class Adapter(MessageType type)
{
    /// <summary>Such as <c>std_msgs/msg/Float64MultiArray</c>.</summary>
    public string Type => type.Name;

    /// <summary>Passes a list on if it has the right length, and otherwise rejects it.</summary>
    protected static void Deliver(
        Sequence<double> values, long stamp, int length, InputChannel channel, SampleReceiver receiver)
    {
        if (values.Count == length)
        {
            receiver(values.Span, stamp);
        }
        else
        {
            channel.Reject($"has {values.Count} values, but the model needs {length}");
        }
    }
}

internal abstract class StateAdapter(MessageType type) : Adapter(type)
{
    /// <summary>How many numbers a state has: the model's states, and any that its guard needs besides.</summary>
    public int Length { get; protected set; }

    /// <summary>Reads the adapter's own parameters.</summary>
    public virtual void Configure(ParameterReader reader, ModelSetup model) => Length = model.Model.StateCount;

    /// <summary>Subscribes, names the channel's topic, and rejects on the channel what cannot be read.</summary>
    public abstract void Subscribe(IPorts ports, string topic, Qos qos, InputChannel channel, SampleReceiver receiver);
}

internal abstract class CommandAdapter(MessageType type) : Adapter(type)
{
    /// <summary>
    /// Whether the stamp is that of the state which the command answers, and not the time of sending.
    /// </summary>
    public virtual bool NamesItsState => false;

    /// <inheritdoc cref="StateAdapter.Subscribe"/>
    public abstract void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, int length, SampleReceiver receiver);

    public abstract CommandSender Advertise(IPorts ports, string topic);
}
