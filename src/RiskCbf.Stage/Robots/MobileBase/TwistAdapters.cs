using RiskCbf.MobileBase;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>The parts of a twist that the base cannot follow are not passed on: they would be unfiltered.</summary>
internal abstract class BaseCommandAdapter(MessageType type, MobileBaseModel model)
    : CommandAdapter(type, model.InputCount)
{
    protected void Deliver(Twist twist, long stamp, string frame, InputChannel channel, ReadingHandler receive)
    {
        if (!double.IsFinite(twist.Linear.Y + twist.Linear.Z + twist.Angular.X + twist.Angular.Y))
        {
            channel.Reject(MessageFault.NotFinite);
            return;
        }

        Span<double> values = stackalloc double[Length];
        model.ToInput(new Velocity2(twist.Linear.X, twist.Linear.Y, twist.Angular.Z), values);
        receive(new Reading(values, stamp, frame));
    }

    protected void Fill(Twist twist, ReadOnlySpan<double> values) =>
        (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = model.ToVelocity(values);
}

internal sealed class TwistAdapter(MobileBaseModel model) : BaseCommandAdapter(Twist.RosType, model)
{
    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) =>
        channel.Subscribe<Twist>(qos, message => Deliver(message, stamp: 0, frame: "", channel, receive));

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<Twist> publish = ports.Advertise<Twist>(topic);
        var message = new Twist();
        return (command, _) =>
        {
            Fill(message, command.Values);
            publish(message);
        };
    }
}

internal sealed class TwistStampedAdapter(MobileBaseModel model) : BaseCommandAdapter(TwistStamped.RosType, model)
{
    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) =>
        channel.Subscribe<TwistStamped>(
            qos,
            message => Deliver(
                message.Twist, message.Header.Stamp.Nanoseconds, message.Header.FrameId, channel, receive));

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<TwistStamped> publish = ports.Advertise<TwistStamped>(topic);
        var message = new TwistStamped();
        return (command, _) =>
        {
            message.Header.Stamp.Nanoseconds = command.Stamp;
            message.Header.FrameId = command.Frame;
            Fill(message.Twist, command.Values);
            publish(message);
        };
    }
}
