using System.Diagnostics;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Logs;

/// <summary>
/// Gives the stage, or just its adapters, a bag in place of topics. Its owner moves the clock.
/// </summary>
internal sealed class BagPorts(Bag bag, Remapping names) : IPorts
{
    private readonly Stopwatch _stopwatch = Stopwatch.StartNew();
    private readonly List<Listener> _listeners = [];

    public long Now { get; set; }

    public long SteadyTime => _stopwatch.Elapsed.ToNanoseconds();

    public long WallTime => Received;

    public bool IsRealTime => false;

    /// <summary>The recorder's time at <see cref="Now"/>, under which what is published is written.</summary>
    public long Received { get; set; }

    /// <summary>Where what is published goes, if anywhere.</summary>
    public BagWriter? Output { get; init; }

    public string Subscribe<T>(string topic, Qos qos, Action<T> callback, string? typeParameter = null)
        where T : IMessage<T>, new()
    {
        var message = new T();
        string name = names.Resolve(topic);
        BagTopic? found = bag.Find(name, T.RosType.Name);
        _listeners.Add(new(topic, name, T.RosType.Name, typeParameter, found, message, () => callback(message)));
        return name;
    }

    public Action<T> Advertise<T>(string topic)
        where T : IMessage<T>, new()
    {
        string name = names.Resolve(topic);
        return message => Output?.Write(name, Math.Max(Received, 0), message);
    }

    /// <exception cref="InputException">The bag lacks some of these topics. It lists those that would fit.</exception>
    public void Require(IEnumerable<InputChannel> channels)
    {
        string[] faults = [.. _listeners
            .Where(listener => listener.Found is null && channels.Any(channel => channel.Topic == listener.Name))
            .Select(Explain)];
        if (faults.Length > 0)
        {
            throw new InputException(string.Join('\n', faults));
        }
    }

    /// <summary>The messages that someone has subscribed to, in the order in which they were recorded.</summary>
    public IEnumerable<BagMessage> Read(Action<double>? progress = null) =>
        bag.Read(_listeners.Select(listener => listener.Found).OfType<BagTopic>(), progress);

    public void Deliver(BagMessage message)
    {
        foreach (Listener listener in _listeners)
        {
            if (listener.Found != message.Topic)
            {
                continue;
            }

            if (CdrReader.TryDecode(message.Data, listener.Message))
            {
                listener.Callback();
            }
            else
            {
                listener.Malformed++;
            }
        }
    }

    /// <summary>Tells of the messages that were of no use, once all have been delivered.</summary>
    public void WarnOfLosses(IEnumerable<InputChannel> channels, Terminal terminal)
    {
        foreach (Listener listener in _listeners.Where(listener => listener.Malformed > 0))
        {
            terminal.Warn(
                $"{listener.Malformed:N0} messages on {listener.Name} could not be decoded as {listener.Type}");
        }

        foreach (InputChannel channel in channels.Where(channel => channel.Rejected > 0))
        {
            terminal.Warn($"{channel.LastRejection?.Text} ({channel.Rejected:N0} dropped in all; this was the last)");
        }
    }

    private string Explain(Listener listener) =>
        bag.ExplainMissing(listener.Name, listener.Type) + $"\nChoose the topic with -r {listener.Topic}:=NAME"
        + (listener.TypeParameter is null ? "." : $", or another type with -p {listener.TypeParameter}:=TYPE.");

    private sealed record Listener(
        string Topic,
        string Name,
        string Type,
        string? TypeParameter,
        BagTopic? Found,
        IMessage Message,
        Action Callback)
    {
        public long Malformed { get; set; }
    }
}
