using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>This package's own <c>State</c>.</summary>
internal sealed class StateMessageAdapter(int length) : MessageAdapter(State.RosType, length)
{
    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) => channel.Subscribe<State>(
        qos, message => Deliver(new Reading(message.Values.Span, message.Header.Stamp.Nanoseconds), channel, receive));
}
