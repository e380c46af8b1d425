using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Ports;

/// <summary>Gives a filter a real node's topics and clock.</summary>
internal sealed class NodePorts(Node node) : IPorts
{
    private readonly List<(Subscription Subscription, string? TypeParameter)> _subscriptions = [];
    private readonly Dictionary<string, Publisher> _publishers = [];

    public long Now => node.Clock.Now;

    public long SteadyTime => node.Clock.Monotonic;

    public bool IsRealTime => !node.Clock.UseSimTime;

    public IReadOnlyList<(Subscription Subscription, string? TypeParameter)> Subscriptions => _subscriptions;

    public string Subscribe<T>(string topic, Qos qos, Action<T> callback, string? typeParameter = null)
        where T : IMessage<T>, new()
    {
        Subscription subscription = node.CreateSubscription(topic, callback, qos);
        _subscriptions.Add((subscription, typeParameter));
        return subscription.Topic;
    }

    public string SubscribeOnSensorThread<T>(string topic, Qos qos, Action<T> callback)
        where T : IMessage<T>, new()
    {
        Subscription subscription = node.CreateSensorSubscription(topic, callback, qos);
        _subscriptions.Add((subscription, null));
        return subscription.Topic;
    }

    public Action SubscribeOnDemand<T>(string topic, Qos qos, Action<T> callback)
        where T : IMessage<T>, new()
    {
        Subscription subscription = node.CreatePolledSubscription(topic, callback, qos);
        var gate = new Lock();
        return () =>
        {
            lock (gate)
            {
                subscription.Dispatch();
            }
        };
    }

    public Action<T> Advertise<T>(string topic)
        where T : IMessage<T>, new()
    {
        Publisher<T> publisher = node.CreatePublisher<T>(topic);
        _publishers[topic] = publisher;
        return publisher.Publish;
    }

    /// <param name="topic">The name under which it was advertised.</param>
    public Publisher PublisherOf(string topic) => _publishers[topic];

    /// <summary>Waits, for at most the timeout on each topic, until what was published has arrived.</summary>
    public void Flush(TimeSpan timeout)
    {
        foreach (Publisher publisher in _publishers.Values)
        {
            publisher.WaitForAcknowledgement(timeout);
        }
    }
}
