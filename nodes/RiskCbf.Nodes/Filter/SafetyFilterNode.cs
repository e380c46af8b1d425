using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>
/// The node <c>safety_filter</c>: a <see cref="FilterLoop"/> on the control thread, and the rest off it.
/// </summary>
internal sealed class SafetyFilterNode
{
    // Simulated time moves only with /clock, which wakes the node by itself.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(100);

    private readonly Node _node;
    private readonly NodePorts _ports;
    private readonly ParameterServer<FilterSetup> _parameters;
    private readonly FilterLoop _loop;
    private string? _robotDescription;

    public SafetyFilterNode(Node node)
    {
        _node = node;
        _ports = new NodePorts(node);
        _parameters = new(node, reader => FilterSetup.ReadForNode(reader, _robotDescription));
        FilterSetup setup = _parameters.Current;
        RefuseLoopedTopics();
        var lifecycle = new Lifecycle(node, setup.Autostart);
        _loop = new FilterLoop(_ports, () => _parameters.Current, () => lifecycle.IsActive);
        DisturbanceMonitor? monitor = setup.Monitor.Enabled ? StartMonitor() : null;
        node.Clock.Jumped += () =>
        {
            node.Logger.LogWarning("The clock jumped back or changed its source. Earlier data is dropped.");
            _loop.Forget();
        };

        var status = new FilterStatus();
        Publisher<FilterStatus> statusPublisher = node.CreatePublisher<FilterStatus>("~/status");
        var telemetry = new Telemetry(setup);
        _loop.Stepped += report =>
        {
            telemetry.Record(report);
            report.CopyTo(status);
            statusPublisher.Publish(status);
        };

        var log = new ChangeLog(node.Logger, telemetry, _loop.Inputs);
        node.CreateBackgroundTimer(ChangeLog.Period, log.Write);
        var diagnostics = new Diagnostics(node, _ports, _loop.Inputs, telemetry, monitor, log);
        node.CreateBackgroundTimer(Diagnostics.Period, diagnostics.Publish);
        var markers = new SafeSetMarkers(node, () => _parameters.Current, telemetry, _loop.Guard);
        node.CreateBackgroundTimer(SafeSetMarkers.Period, markers.Publish);
        if (setup.Model.ListensForRobotDescription)
        {
            node.CreateBackgroundSubscription<StringMessage>("robot_description", TakeRobotDescription, Qos.Latched(1));
        }

        node.Logger.LogInformation(
            "Filtering {Nominal} into {Command}, with the model {Model} and the state on {State}.",
            _loop.Nominal.Topic,
            node.Arguments.ResolveTopic(FilterLoop.CommandTopic),
            setup.ModelType,
            _loop.State.Topic);
    }

    public static void Run(Node node)
    {
        var filter = new SafetyFilterNode(node);

        // What start-up left is collected now, so that no later pause has to deal with it.
        GC.Collect();
        try
        {
            while (!node.StopRequested)
            {
                filter.Spin(filter.TimeToDeadline());
            }
        }
        finally
        {
            filter._loop.Shutdown();
            filter._ports.Flush(TimeSpan.FromSeconds(1));
        }
    }

    /// <summary>Handles what comes within the timeout, and then whatever is due.</summary>
    public void Spin(TimeSpan timeout)
    {
        _node.SpinOnce(timeout);
        _loop.Tick();
    }

    private TimeSpan TimeToDeadline()
    {
        long now = _ports.Now;
        return _loop.Deadline <= now ? TimeSpan.Zero
            : !_ports.IsRealTime ? LongestWait
            : TimeSpan.FromTicks(Math.Min((_loop.Deadline - now) / TimeSpan.NanosecondsPerTick + 1, LongestWait.Ticks));
    }

    private DisturbanceMonitor StartMonitor()
    {
        var monitor = new DisturbanceMonitor(() => _parameters.Current);
        _loop.StateAccepted += monitor.Observe;
        _loop.Stepped += monitor.Observe;
        _node.Clock.Jumped += monitor.Forget;

        var status = new DisturbanceStatus();
        Publisher<DisturbanceStatus> publisher = _node.CreatePublisher<DisturbanceStatus>(DisturbanceMonitor.Topic);
        _node.CreateBackgroundTimer(DisturbanceMonitor.Period, () =>
        {
            status.Header.Stamp.Nanoseconds = _ports.Now;
            monitor.Describe(status);
            publisher.Publish(status);
        });
        return monitor;
    }

    private void RefuseLoopedTopics()
    {
        string output = _node.Arguments.ResolveTopic(FilterLoop.CommandTopic);
        if (output == _node.Arguments.ResolveTopic(FilterLoop.NominalTopic))
        {
            throw new InputException($"nominal_command and command are both remapped to {output}, so the robot would "
                + "get unfiltered commands. Give the controller a topic of its own");
        }
    }

    private void TakeRobotDescription(StringMessage message)
    {
        string? before = _robotDescription;
        _robotDescription = message.Data;
        try
        {
            _parameters.Rebuild();
            _node.Logger.LogInformation("Took the joints' limits from the URDF on robot_description.");
        }
        catch (InputException error)
        {
            _robotDescription = before;
            _node.Logger.LogError("Refused the URDF on robot_description: {Reason}", error.Message);
        }
    }
}
