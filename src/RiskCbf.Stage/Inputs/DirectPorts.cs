namespace RiskCbf.Stage.Inputs;

/// <summary>Ports without a middleware. The owner sets the clock, and delivers each message by a call.</summary>
internal sealed class DirectPorts : IPorts
{
    private readonly List<(string Topic, Delegate Callback)> _subscriptions = [];

    public long Now { get; set; }

    /// <summary>Steps are not timed here.</summary>
    public long SteadyTime => 0;

    public bool IsRealTime => false;

    public string Subscribe<T>(string topic, Qos qos, Action<T> callback, string? typeParameter = null)
        where T : IMessage<T>, new()
    {
        _subscriptions.Add((topic, callback));
        return topic;
    }

    /// <summary>Nobody subscribes. The owner takes the commands from the stage's reports.</summary>
    public Action<T> Advertise<T>(string topic)
        where T : IMessage<T>, new() => _ => { };

    public void Deliver<T>(string topic, T message)
    {
        foreach (var (subscribed, callback) in _subscriptions)
        {
            if (subscribed == topic && callback is Action<T> receive)
            {
                receive(message);
            }
        }
    }
}
