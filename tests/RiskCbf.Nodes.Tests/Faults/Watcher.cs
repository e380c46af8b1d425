using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>Follows a filter's status. Times are the filter's own stamps, so a slow test does not bend them.</summary>
internal sealed class Watcher
{
    private readonly Node _node;
    private readonly List<(long Stamp, bool Unprompted, string Reason)> _statuses = [];

    public Watcher(Node node)
    {
        _node = node;
        node.CreateSubscription<FilterStatus>(
            "safety_filter/status",
            status => _statuses.Add((status.Header.Stamp.Nanoseconds, status.Unprompted, status.Reason)),
            Qos.Reliable(10_000));
    }

    /// <summary>Waits until the filter has answered that many more nominal commands with no stop.</summary>
    public void AwaitService(int answers = 3)
    {
        _node.SpinOnce(TimeSpan.Zero);
        _statuses.Clear();
        _node.SpinUntil(() => _statuses.Count(status => !status.Unprompted) >= answers);
    }

    /// <summary>Causes a fault, and returns the seconds from then to the first stop that names the topic.</summary>
    public double SecondsToStop(string topic, Action fault)
    {
        fault();
        long struck = _node.Clock.Now;
        bool Names((long Stamp, bool Unprompted, string Reason) status) =>
            status.Stamp > struck && status.Reason.Contains($"/{topic}", StringComparison.Ordinal);
        _node.SpinUntil(() => _statuses.Any(Names));
        return (_statuses.First(Names).Stamp - struck) / 1e9;
    }
}
