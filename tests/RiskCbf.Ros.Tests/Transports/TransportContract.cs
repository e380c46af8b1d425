using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

/// <summary>What a node may rely on, whichever transport it has.</summary>
public abstract class TransportContract : IDisposable
{
    private protected TransportContract(TestGraph graph)
    {
        Graph = graph;
        Talker = graph.CreateNode("talker");
        Listener = graph.CreateNode("listener");
    }

    private protected TestGraph Graph { get; }

    private protected Node Talker { get; }

    private protected Node Listener { get; }

    [Theory]
    [InlineData(0, true)]
    [InlineData(3, false)]
    [InlineData(50_000, true)]
    public void A_default_subscription_hears_reliable_and_best_effort_publishers(int length, bool reliable)
    {
        var sent = new State { Header = { FrameId = "Grüße", Stamp = { Nanoseconds = 12_345_000_000 } } };
        sent.Values.Set([.. Enumerable.Range(0, length).Select(i => i / 7.0)]);
        var received = new State();
        var subscription = Listener.CreateSubscription<State>("state", received.CopyFrom);
        var publisher = Talker.CreatePublisher<State>("state", reliable ? Qos.Reliable(1) : Qos.BestEffort(1));

        PublishUntil(publisher, sent, () => subscription.ReceivedCount > 0);

        Assert.Equal(("Grüße", 12_345_000_000), (received.Header.FrameId, received.Header.Stamp.Nanoseconds));
        Assert.Equal(sent.Values, received.Values);
    }

    [Fact]
    public void Subscriptions_run_in_the_order_of_creation_and_keep_only_their_depth()
    {
        var heard = new List<double>();
        Listener.CreateSubscription<Float64>("first", message => heard.Add(message.Data), Qos.Reliable(1));
        Listener.CreateSubscription<Float64>("second", message => heard.Add(message.Data), Qos.Reliable(2));
        var (first, second) = (Connected<Float64>("first"), Connected<Float64>("second"));

        foreach (var (publisher, value) in new[] { (second, 1), (second, 2), (second, 3), (first, 4), (first, 5) })
        {
            publisher.Publish(new() { Data = value });
            Assert.True(publisher.WaitForAcknowledgement(Wait.Limit));
        }

        Listener.SpinOnce(TimeSpan.Zero);
        Assert.Equal([5, 2, 3], heard);
    }

    [Fact]
    public void A_sensor_callback_that_takes_long_holds_up_no_other()
    {
        using var busy = new SemaphoreSlim(0);
        bool commandCame = false;
        Listener.CreateSubscription<Float64>("command", _ => Volatile.Write(ref commandCame, true), Qos.Reliable(1));
        Listener.CreateSensorSubscription<PointCloud2>("cloud", _ => WaitForCommand(), Qos.Reliable(1));

        Connected<PointCloud2>("cloud").Publish(new PointCloud2());
        Wait.Until(() => busy.CurrentCount == 1);
        Connected<Float64>("command").Publish(new Float64());
        Listener.SpinUntil(() => commandCame);

        void WaitForCommand()
        {
            busy.Release();
            Wait.Until(() => Volatile.Read(ref commandCame));
        }
    }

    [Fact]
    public void A_late_subscriber_gets_latched_messages()
    {
        Talker.CreatePublisher<StringMessage>("map", Qos.Latched(1)).Publish(new() { Data = "early" });
        var heard = "";
        Listener.CreateSubscription<StringMessage>("map", message => heard = message.Data, Qos.Latched(1));
        Listener.SpinUntil(() => heard == "early");
    }

    [Fact]
    public void A_malformed_message_is_dropped_and_counted_and_the_next_one_works()
    {
        var heard = new List<string>();
        var subscription = Listener.CreateSubscription<StringMessage>("text", m => heard.Add(m.Data), Qos.Reliable(9));
        var sender = Graph.Own(Graph.OpenTransport("raw"))
            .CreatePublisher(subscription.Topic, StringMessage.RosType, Qos.Reliable(9));
        Wait.Until(() => sender.MatchedCount == 1);

        sender.Send(Convert.FromHexString("00010000FFFFFF7F61000000"));
        sender.Send(Convert.FromHexString("000100000200000061000000"));
        Listener.SpinUntil(() => heard.Count > 0 && subscription.MalformedCount > 0);

        Assert.Equal(["a"], heard);
        Assert.Equal((1, 1), (subscription.ReceivedCount, subscription.MalformedCount));
    }

    [Fact]
    public void A_big_endian_message_is_read_rightly()
    {
        var heard = new State();
        var subscription = Listener.CreateSubscription<State>("state", heard.CopyFrom, Qos.Reliable(1));
        var sender = Graph.Own(Graph.OpenTransport("raw"))
            .CreatePublisher(subscription.Topic, State.RosType, Qos.Reliable(1));
        Wait.Until(() => sender.MatchedCount == 1);

        sender.Send(Convert.FromHexString(
            "00000000" + "0000000100000002" + "00000001" + "00000000" + "0000000100000000" + "C004000000000000"));
        Listener.SpinUntil(() => subscription.ReceivedCount > 0);

        Assert.Equal((1_000_000_002, -2.5), (heard.Header.Stamp.Nanoseconds, heard.Values[0]));
    }

    [Fact]
    public void The_endpoints_of_a_topic_are_counted_and_named_whatever_their_type()
    {
        var publisher = Talker.CreatePublisher<Twist>("velocity");
        Listener.CreateSubscription<TwistStamped>("velocity", _ => { });

        Wait.Until(() => publisher.ListEndpoints(EndpointKind.Subscription) is [{ Node: not null }]);
        EndpointInfo found = publisher.ListEndpoints(EndpointKind.Subscription)[0];

        Assert.Equal((Listener.Arguments.FullName, TwistStamped.RosType.Name), (found.Node, found.Type));
        Assert.Equal(1, publisher.CountEndpoints(EndpointKind.Subscription));
        Assert.Equal(1, publisher.CountEndpoints(EndpointKind.Publisher));
        Assert.Equal(0, publisher.SubscriberCount);
    }

    [Fact]
    public void The_subscriber_count_follows_subscribers_as_they_come_and_go()
    {
        var publisher = Talker.CreatePublisher<Float64>("value");
        Assert.Equal(0, publisher.SubscriberCount);
        Listener.CreateSubscription<Float64>("value", _ => { });
        Wait.Until(() => publisher.SubscriberCount == 1);
        Listener.Dispose();
        Wait.Until(() => publisher.SubscriberCount == 0);
    }

    [Fact]
    public async Task A_stop_request_ends_a_wait_and_leaves_publishers_working()
    {
        var last = 0.0;
        Listener.CreateSubscription<Float64>("value", message => last = message.Data, Qos.Reliable(1));
        var publisher = Connected<Float64>("value");
        Talker.SpinOnce(TimeSpan.FromMicroseconds(100));
        var loop = Task.Run(() => Talker.SpinOnce(TimeSpan.MaxValue), TestContext.Current.CancellationToken);

        Talker.RequestStop();
        await loop.WaitAsync(Wait.Limit, TestContext.Current.CancellationToken);
        publisher.Publish(new() { Data = 7 });

        Assert.True(Talker.StopRequested);
        Assert.True(publisher.WaitForAcknowledgement(Wait.Limit));
        Listener.SpinUntil(() => last == 7);
    }

    [Fact]
    public void Publishers_that_cannot_be_heard_are_named()
    {
        var typed = Listener.CreateSubscription<TwistStamped>("velocity", _ => { });
        var reliable = Listener.CreateSubscription<Float64>("value", _ => { }, Qos.Reliable(1));
        var other = Graph.CreateNode("other");
        other.CreatePublisher<TwistStamped>("velocity");
        other.CreatePublisher<Float64>("value");
        Talker.CreatePublisher<Twist>("velocity");
        Talker.CreatePublisher<Float64>("value", Qos.BestEffort(1));
        var ns = Graph.Namespace;

        Wait.Until(() => typed.FindMismatches() is [{ Publisher.Node: not null, IsWrongType: true }]);
        Wait.Until(() => reliable.FindMismatches() is [{ Publisher.Node: not null, IsWrongType: false }]);
        Assert.Equal(
            $"{ns}/talker publishes {ns}/velocity as geometry_msgs/msg/Twist, "
            + "but geometry_msgs/msg/TwistStamped is expected",
            typed.FindMismatches()[0].Description);
        Assert.Equal(
            $"{ns}/talker publishes {ns}/value as best effort, but reliable is expected",
            reliable.FindMismatches()[0].Description);

        Talker.Dispose();
        Wait.Until(() => typed.FindMismatches().Count == 0);
    }

    [Fact]
    public void The_log_reaches_rosout_even_for_a_late_subscriber()
    {
        Talker.Logger.LogWarning("Look out");
        var name = $"{Graph.Namespace[1..]}.talker";
        var heard = new ConcurrentBag<(string, byte, string)>();
        Listener.CreateBackgroundSubscription<Log>(
            "/rosout", entry => heard.Add((entry.Name, entry.Level, entry.Msg)), Qos.Latched(1000));
        Wait.Until(() => heard.Contains((name, Log.WARN, "Look out")));
    }

    [Fact]
    public void A_service_answers_while_the_control_thread_is_busy()
    {
        Talker.CreateService<ListParametersRequest, ListParametersResponse>(
            "~/echo", (request, response) => response.Result.Names.Add($"{request.Prefixes[0]}{request.Depth}"));
        Assert.Equal("abc42", CallEcho("talker/echo", "abc", 42));
        Assert.Equal("de7", CallEcho("talker/echo", "de", 7));
    }

    public void Dispose()
    {
        Graph.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected virtual string CallEcho(string service, string prefix, ulong depth)
    {
        var request = new ListParametersRequest { Prefixes = { prefix }, Depth = depth };
        return Assert.Single(Graph.Call<ListParametersRequest, ListParametersResponse>(service, request).Result.Names);
    }

    private protected Publisher<T> Connected<T>(string topic)
        where T : IMessage<T>
    {
        var publisher = Talker.CreatePublisher<T>(topic);
        Wait.Until(() => publisher.SubscriberCount == 1);
        return publisher;
    }

    private protected void PublishUntil<T>(Publisher<T> publisher, T message, Func<bool> done)
        where T : IMessage<T> => Listener.SpinUntil(() =>
        {
            publisher.Publish(message);
            return done();
        });
}
