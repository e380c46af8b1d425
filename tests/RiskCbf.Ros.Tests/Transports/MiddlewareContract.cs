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
    public void A_cloud_of_two_million_points_is_received_without_allocation()
    {
        var cloud = new PointCloud2 { Header = { FrameId = "lidar" }, Height = 1, Width = 2_000_000, PointStep = 16 };
        cloud.Fields.Add(new PointField { Name = "x", Datatype = PointField.FLOAT32, Count = 1 });
        cloud.Data.Resize(32_000_000)[^1] = 7;
        long[] allocated = new long[3];
        int whole = 0;
        Listener.CreateSensorSubscription<PointCloud2>("cloud", Receive, Qos.Reliable(1));
        var publisher = Connected<PointCloud2>("cloud");

        for (int sent = 1; sent <= allocated.Length; sent++)
        {
            publisher.Publish(cloud);
            Wait.Until(() => Volatile.Read(ref whole) == sent);
        }

        Assert.Equal(allocated[1], allocated[2]);

        void Receive(PointCloud2 received)
        {
            allocated[whole] = GC.GetAllocatedBytesForCurrentThread();
            if (received.Data.Count == 32_000_000 && received.Data.Span[^1] == 7)
            {
                Interlocked.Increment(ref whole);
            }
        }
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
