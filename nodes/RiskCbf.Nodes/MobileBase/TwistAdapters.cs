using RiskCbf.MobileBase;
using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>The parts of a twist that the base cannot follow are not passed on: they would be unfiltered.</summary>
internal abstract class BaseCommandAdapter(MessageType type, MobileBaseModel model) : CommandAdapter(type)
{
    protected void Deliver(Twist twist, long stamp, InputChannel channel, SampleReceiver receiver)
    {
        if (!double.IsFinite(twist.Linear.Y + twist.Linear.Z + twist.Angular.X + twist.Angular.Y))
        {
            channel.Reject("holds NaN or infinity");
            return;
        }

        Span<double> values = stackalloc double[model.InputCount];
        model.ToInput(new(twist.Linear.X, twist.Linear.Y, twist.Angular.Z), values);
        receiver(values, stamp);
    }

    protected void Fill(Twist twist, ReadOnlySpan<double> values) =>
        (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = model.ToVelocity(values);
}

internal sealed class TwistAdapter(MobileBaseModel model) : BaseCommandAdapter(Twist.RosType, model)
{
    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, int length, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<Twist>(
            topic, qos, message => Deliver(message, 0, channel, receiver), Wiring.NominalMessage.Name);

    public override CommandSender Advertise(IPorts ports, string topic)
    {
        Action<Twist> publish = ports.Advertise<Twist>(topic);
        var message = new Twist();
        return (values, _, _) =>
        {
            Fill(message, values);
            publish(message);
        };
    }
}

internal sealed class TwistStampedAdapter(MobileBaseModel model, BaseFrame frame)
    : BaseCommandAdapter(TwistStamped.RosType, model)
{
    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, int length, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<TwistStamped>(
            topic,
            qos,
            message => Deliver(message.Twist, message.Header.Stamp.Nanoseconds, channel, receiver),
            Wiring.NominalMessage.Name);

    public override CommandSender Advertise(IPorts ports, string topic)
    {
        Action<TwistStamped> publish = ports.Advertise<TwistStamped>(topic);
        var message = new TwistStamped();
        return (values, stamp, _) =>
        {
            (message.Header.Stamp.Nanoseconds, message.Header.FrameId) = (stamp, frame.Name);
            Fill(message.Twist, values);
            publish(message);
        };
    }
}
