using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Testing;

/// <summary>
/// A graph in memory. A message has arrived when <c>Publish</c> returns, so <c>SpinOnce(TimeSpan.Zero)</c> handles it.
/// A service is two topics, its name with <c>/request</c> and with <c>/response</c>.
/// </summary>
internal sealed class MemoryBus
{
    private readonly object _gate = new();
    private readonly List<Endpoint> _publishers = [];
    private readonly List<Endpoint> _subscriptions = [];

    public ITransport Open(TransportSettings settings) => new Transport(this, settings.Arguments.FullName);

    private sealed class Transport(MemoryBus bus, string node) : ITransport
    {
        public string Description => "memory";

        public string Node => node;

        public ISender CreatePublisher(string topic, MessageType type, Qos qos)
        {
            lock (bus._gate)
            {
                bus._publishers.Add(new(bus, this, topic, type, qos));
                return bus._publishers[^1];
            }
        }

        public IReceiver CreateSubscription(string topic, MessageType type, Qos qos)
        {
            lock (bus._gate)
            {
                var subscription = new Endpoint(bus, this, topic, type, qos);
                bus._subscriptions.Add(subscription);
                var latched = bus._publishers.Where(publisher => qos.IsTransientLocal && subscription.Hears(publisher));
                latched.SelectMany(publisher => publisher.History).ToList().ForEach(subscription.Keep);
                return subscription;
            }
        }

        public IResponder CreateService(string name, MessageType request, MessageType response, Qos qos) =>
            new Responder(
                (Endpoint)CreateSubscription($"{name}/request", request, qos),
                CreatePublisher($"{name}/response", response, qos));

        public IWaitSet CreateWaitSet() => new WaitSet(bus._gate);

        public int CountEndpoints(string topic, EndpointKind kind) => ListEndpoints(topic, kind).Count;

        public IReadOnlyList<EndpointInfo> ListEndpoints(string topic, EndpointKind kind)
        {
            lock (bus._gate)
            {
                List<Endpoint> all = kind == EndpointKind.Publisher ? bus._publishers : bus._subscriptions;
                return [.. all.Where(end => end.Topic == topic).Select(end =>
                    new EndpointInfo(end.Owner.Node, end.Type.Name, end.Qos.IsReliable, end.Qos.IsTransientLocal))];
            }
        }

        public void Dispose()
        {
            lock (bus._gate)
            {
                bus._publishers.RemoveAll(endpoint => endpoint.Owner == this);
                bus._subscriptions.RemoveAll(endpoint => endpoint.Owner == this);
            }
        }
    }

    private sealed record Endpoint(MemoryBus Bus, Transport Owner, string Topic, MessageType Type, Qos Qos)
        : ISender, IReceiver
    {
        public Queue<byte[]> History { get; } = new();

        public int MatchedCount
        {
            get
            {
                lock (Bus._gate)
                {
                    return Bus._subscriptions.Count(subscription => subscription.Hears(this));
                }
            }
        }

        public bool Hears(Endpoint publisher) => publisher.Topic == Topic && publisher.Type.Name == Type.Name
            && (publisher.Qos.IsReliable || !Qos.IsReliable)
            && (publisher.Qos.IsTransientLocal || !Qos.IsTransientLocal);

        public void Keep(byte[] payload)
        {
            History.Enqueue(payload);
            if (History.Count > Qos.Depth)
            {
                History.Dequeue();
            }
        }

        public void Send(ReadOnlySpan<byte> payload)
        {
            var copy = payload.ToArray();
            lock (Bus._gate)
            {
                Keep(copy);
                Bus._subscriptions.FindAll(subscription => subscription.Hears(this)).ForEach(s => s.Keep(copy));
                Monitor.PulseAll(Bus._gate);
            }
        }

        public bool WaitForAcknowledgement(TimeSpan timeout) => true;

        public bool TryTake(out ReadOnlySpan<byte> payload)
        {
            lock (Bus._gate)
            {
                var taken = History.TryDequeue(out var bytes);
                payload = bytes;
                return taken;
            }
        }
    }

    private sealed record Responder(Endpoint Requests, ISender Responses) : IResponder
    {
        public bool TryTake(out ReadOnlySpan<byte> payload) => Requests.TryTake(out payload);

        public void Respond(ReadOnlySpan<byte> payload) => Responses.Send(payload);
    }

    private sealed class WaitSet(object gate) : IWaitSet
    {
        private readonly List<Endpoint> _members = [];
        private bool _woken;

        public void Add(IReceiver receiver) => _members.Add((receiver as Responder)?.Requests ?? (Endpoint)receiver);

        public void Wait(TimeSpan timeout, Span<bool> ready)
        {
            lock (gate)
            {
                var end = Environment.TickCount64 + (long)Math.Ceiling(timeout.TotalMilliseconds);
                while (!_woken && _members.TrueForAll(m => m.History.Count == 0) && Environment.TickCount64 < end)
                {
                    Monitor.Wait(gate, (int)Math.Clamp(end - Environment.TickCount64, 0, int.MaxValue));
                }

                _woken = false;
                _members.ConvertAll(member => member.History.Count > 0).CopyTo(ready);
            }
        }

        public void Wake()
        {
            lock (gate)
            {
                _woken = true;
                Monitor.PulseAll(gate);
            }
        }
    }
}
