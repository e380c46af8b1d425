using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

/// <summary>What the real transports promise besides.</summary>
public abstract class MiddlewareContract : TransportContract
{
    private protected MiddlewareContract(TestGraph graph)
        : base(graph)
    {
    }

    [Fact]
    public void Relaying_a_message_allocates_nothing_and_survives_compacting_collections()
    {
        var relay = Listener.CreatePublisher<Command>("out");
        Listener.CreateSubscription<Command>("in", relay.Publish, Qos.Reliable(1));
        var echoed = 0.0;
        Talker.CreateSubscription<Command>("out", command => echoed = command.Values[0], Qos.Reliable(1));
        var source = Connected<Command>("in");
        Wait.Until(() => relay.SubscriberCount == 1);
        var message = new Command { Header = { FrameId = "base_link" }, Values = { 0, 0 } };

        long AllocatedByRound()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var end = Environment.TickCount64 + Wait.Limit.TotalMilliseconds;
            for (var step = 0; step < 200; step++)
            {
                message.Values[0]++;
                source.Publish(message);
                while (echoed != message.Values[0] && Environment.TickCount64 < end)
                {
                    Listener.SpinOnce(TimeSpan.FromMicroseconds(50));
                    Talker.SpinOnce(TimeSpan.Zero);
                }
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        AllocatedByRound();
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        Assert.Equal(0, AllocatedByRound());
        Assert.Equal(400, echoed);
    }
}
