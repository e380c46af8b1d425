using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>The heartbeat by which Nav2's lifecycle manager knows that an active node is alive.</summary>
/// <remarks>
/// It is one side of bond_core's protocol. Like Nav2's own nodes, this one goes on if the manager dies, so it does not
/// listen to the other side. A beat is sent only if the control thread has run since the last one.
/// </remarks>
internal sealed class Bond
{
    // As in Nav2's nodes. The other side goes by its own timeout.
    private static readonly TimeSpan HeartbeatPeriod = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan HeartbeatTimeout = TimeSpan.FromSeconds(4);

    private readonly Lock _lock = new();
    private readonly Node _node;
    private readonly Lifecycle _lifecycle;
    private readonly Publisher<BondStatus> _publisher;
    private readonly BondStatus _status;
    private long _spinsAtLastBeat;
    private bool _isBroken;

    private Bond(Node node, Lifecycle lifecycle)
    {
        _node = node;
        _lifecycle = lifecycle;
        _publisher = node.CreatePublisher<BondStatus>("bond");
        _status = new BondStatus
        {
            Id = node.Arguments.NodeName,
            InstanceId = Guid.NewGuid().ToString(),
            HeartbeatPeriod = (float)HeartbeatPeriod.TotalSeconds,
            HeartbeatTimeout = (float)HeartbeatTimeout.TotalSeconds,
        };
        node.CreateBackgroundTimer(HeartbeatPeriod, Beat);
    }

    /// <returns>Null if the sourced ROS 2 lacks the package <c>bond</c>, and so has no Nav2 either.</returns>
    public static Bond? TryStart(Node node, Lifecycle lifecycle)
    {
        try
        {
            return new Bond(node, lifecycle);
        }
        catch (TransportException error)
        {
            LogLevel level = lifecycle.IsActive ? LogLevel.Debug : LogLevel.Warning;
            node.Logger.Log(level, "No bond is kept with a lifecycle manager. {Reason}", error.Message);
            return null;
        }
    }

    /// <summary>Says that the node is ending, which spares the manager its timeout.</summary>
    public void Break()
    {
        lock (_lock)
        {
            _isBroken = true;
        }

        Beat();
    }

    private void Beat()
    {
        lock (_lock)
        {
            bool isActive = _lifecycle.IsActive && !_isBroken;
            bool hasEnded = _status.Active && !isActive;
            long spins = _node.SpinCount;
            if (hasEnded || (isActive && spins != _spinsAtLastBeat))
            {
                _spinsAtLastBeat = spins;
                _status.Active = isActive;
                _status.Header.Stamp.Nanoseconds = _node.Clock.Monotonic;
                _publisher.Publish(_status);
            }
        }
    }
}
