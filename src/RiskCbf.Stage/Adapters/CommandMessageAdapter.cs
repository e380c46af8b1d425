using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>This package's own <c>Command</c>.</summary>
internal sealed class CommandMessageAdapter(int length) : CommandAdapter(Command.RosType, length)
{
    public override bool HasStateStamp => true;

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) => channel.Subscribe<Command>(
        qos, message => Deliver(new Reading(message.Values.Span, message.Header.Stamp.Nanoseconds), channel, receive));

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<Command> publish = ports.Advertise<Command>(topic);
        var message = new Command();
        return (command, prompted) =>
        {
            message.Header.Stamp.Nanoseconds = command.Stamp;
            message.Unprompted = !prompted;
            message.Values.Set(command.Values);
            publish(message);
        };
    }
}
