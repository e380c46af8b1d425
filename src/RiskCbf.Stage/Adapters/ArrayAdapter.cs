using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>
/// A <c>Float64MultiArray</c> as a state or a command. Its layout is ignored, as ros2_control's forward controllers
/// ignore it.
/// </summary>
internal sealed class ArrayAdapter(int length) : CommandAdapter(Float64MultiArray.RosType, length)
{
    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) =>
        channel.Subscribe<Float64MultiArray>(qos, message => Deliver(new Reading(message.Data.Span), channel, receive));

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<Float64MultiArray> publish = ports.Advertise<Float64MultiArray>(topic);
        var message = new Float64MultiArray();
        return (command, _) =>
        {
            message.Data.Set(command.Values);
            publish(message);
        };
    }
}
