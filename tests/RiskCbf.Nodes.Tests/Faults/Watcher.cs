using RiskCbf.Ros;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>Follows a filter's status. Times are the filter's own stamps, so a slow test does not bend them.</summary>
internal sealed class Watcher
{
    private readonly Node node;
    private readonly List<(long Stamp, bool Unprompted, string Reason)> statuses = [];

    public Watcher(Node node)
    {
        this.node = node;
        node.CreateSubscription<FilterStatus>(
            "safety_filter/status",
            status => statuses.Add((status.Header.Stamp.Nanoseconds, status.Unprompted, status.Reason)),
            Qos.Reliable(10_000));
    }

    /// <summary>Waits until the filter has answered that many more nominal commands with no stop.</summary>
    public void AwaitService(int answers = 3)
    {
        node.SpinOnce(TimeSpan.Zero);
        statuses.Clear();
        node.SpinUntil(() => statuses.Count(status => !status.Unprompted) >= answers);
    }

    /// <summary>Causes a fault, and returns the seconds from then to the first stop that names the topic.</summary>
    public double SecondsToStop(string topic, Action fault)
    {
        fault();
        long struck = node.Clock.Now;
        bool Names((long Stamp, bool Unprompted, string Reason) status) =>
            status.Stamp > struck && status.Reason.Contains($"/{topic}", StringComparison.Ordinal);
        node.SpinUntil(() => statuses.Any(Names));
        return (statuses.First(Names).Stamp - struck) / 1e9;
    }
}
