using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Adapters;

// The layout of a Float64MultiArray is ignored, as ros2_control's forward controllers ignore it.
internal sealed class ArrayStateAdapter() : StateAdapter(Float64MultiArray.RosType)
{
    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<Float64MultiArray>(
            topic, qos, message => Deliver(message.Data, 0, Length, channel, receiver), Wiring.StateMessage.Name);
}

internal sealed class ArrayCommandAdapter() : CommandAdapter(Float64MultiArray.RosType)
{
    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, int length, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<Float64MultiArray>(
            topic, qos, message => Deliver(message.Data, 0, length, channel, receiver), Wiring.NominalMessage.Name);

    public override CommandSender Advertise(IPorts ports, string topic)
    {
        Action<Float64MultiArray> publish = ports.Advertise<Float64MultiArray>(topic);
        var message = new Float64MultiArray();
        return (values, _, _) =>
        {
            message.Data.Set(values);
            publish(message);
        };
    }
}
