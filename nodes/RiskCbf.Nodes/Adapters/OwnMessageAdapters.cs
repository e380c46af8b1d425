using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Adapters;

internal sealed class StateMessageAdapter() : StateAdapter(State.RosType)
{
    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<State>(
            topic,
            qos,
            message => Deliver(message.Values, message.Header.Stamp.Nanoseconds, Length, channel, receiver),
            Wiring.StateMessage.Name);
}

internal sealed class CommandMessageAdapter() : CommandAdapter(Command.RosType)
{
    public override bool NamesItsState => true;

    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, int length, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<Command>(
            topic,
            qos,
            message => Deliver(message.Values, message.Header.Stamp.Nanoseconds, length, channel, receiver),
            Wiring.NominalMessage.Name);

    public override CommandSender Advertise(IPorts ports, string topic)
    {
        Action<Command> publish = ports.Advertise<Command>(topic);
        var message = new Command();
        return (values, stamp, prompted) =>
        {
            (message.Header.Stamp.Nanoseconds, message.Unprompted) = (stamp, !prompted);
            message.Values.Set(values);
            publish(message);
        };
    }
}
