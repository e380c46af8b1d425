using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>The node <c>safety_filter</c>: a <see cref="FilterLoop"/> on the control thread, and the rest off it.</summary>
internal sealed class SafetyFilterNode
{
    // Simulated time moves only with /clock, which wakes the node by itself.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(100);

    private readonly Node node;
    private readonly NodePorts ports;
    private readonly ParameterServer<FilterSetup> parameters;
    private readonly FilterLoop loop;
    private string? robotDescription;

    public SafetyFilterNode(Node node)
    {
        this.node = node;
        ports = new NodePorts(node);
        parameters = new(node, reader => FilterSetup.ReadForNode(reader, robotDescription));
        FilterSetup setup = parameters.Current;
        RefuseLoopedTopics();
        var lifecycle = new Lifecycle(node, setup.Autostart);
        loop = new FilterLoop(ports, () => parameters.Current, () => lifecycle.IsActive);
        DisturbanceMonitor? monitor = setup.Monitor.Enabled ? StartMonitor() : null;
        node.Clock.Jumped += () =>
        {
            node.Logger.LogWarning("The clock jumped back or changed its source. Earlier data is dropped.");
            loop.Forget();
        };

        var status = new FilterStatus();
        Publisher<FilterStatus> statusPublisher = node.CreatePublisher<FilterStatus>("~/status");
        var telemetry = new Telemetry(setup);
        loop.Stepped += report =>
        {
            telemetry.Record(report);
            report.CopyTo(status);
            statusPublisher.Publish(status);
        };

        var log = new ChangeLog(node.Logger, telemetry, loop.Inputs);
        node.CreateBackgroundTimer(ChangeLog.Period, log.Write);
        var diagnostics = new Diagnostics(node, ports, loop.Inputs, telemetry, monitor, log);
        node.CreateBackgroundTimer(Diagnostics.Period, diagnostics.Publish);
        var markers = new SafeSetMarkers(node, () => parameters.Current, telemetry, loop.Guard);
        node.CreateBackgroundTimer(SafeSetMarkers.Period, markers.Publish);
        if (setup.Model.ListensForRobotDescription)
        {
            node.CreateBackgroundSubscription<StringMessage>("robot_description", TakeRobotDescription, Qos.Latched(1));
        }

        node.Logger.LogInformation(
            "Filtering {Nominal} into {Command}, with the model {Model} and the state on {State}.",
            loop.Nominal.Topic, node.Arguments.ResolveTopic(FilterLoop.CommandTopic), setup.ModelType, loop.State.Topic);
    }

    public static void Run(Node node)
    {
        var filter = new SafetyFilterNode(node);
        try
        {
            while (!node.StopRequested)
            {
                filter.Spin(filter.TimeToDeadline());
            }
        }
        finally
        {
            filter.loop.Shutdown();
            filter.ports.Flush(TimeSpan.FromSeconds(1));
        }
    }

    /// <summary>Handles what comes within the timeout, and then whatever is due.</summary>
    public void Spin(TimeSpan timeout)
    {
        node.SpinOnce(timeout);
        loop.Tick();
    }

    private TimeSpan TimeToDeadline()
    {
        long now = ports.Now;
        return loop.Deadline <= now ? TimeSpan.Zero
            : ports.UsesSimTime ? LongestWait
            : TimeSpan.FromTicks(Math.Min((loop.Deadline - now) / TimeSpan.NanosecondsPerTick + 1, LongestWait.Ticks));
    }

    private DisturbanceMonitor StartMonitor()
    {
        var monitor = new DisturbanceMonitor(() => parameters.Current);
        loop.StateAccepted += monitor.Observe;
        loop.Stepped += monitor.Observe;
        node.Clock.Jumped += monitor.Forget;

        var status = new DisturbanceStatus();
        Publisher<DisturbanceStatus> publisher = node.CreatePublisher<DisturbanceStatus>(DisturbanceMonitor.Topic);
        node.CreateBackgroundTimer(DisturbanceMonitor.Period, () =>
        {
            status.Header.Stamp.Nanoseconds = ports.Now;
            monitor.Describe(status);
            publisher.Publish(status);
        });
        return monitor;
    }

    private void RefuseLoopedTopics()
    {
        string output = node.Arguments.ResolveTopic(FilterLoop.CommandTopic);
        if (output == node.Arguments.ResolveTopic(FilterLoop.NominalTopic))
        {
            throw new InputException($"nominal_command and command are both remapped to {output}, so the robot would "
                + "get unfiltered commands. Give the controller a topic of its own");
        }
    }

    private void TakeRobotDescription(StringMessage message)
    {
        string? before = robotDescription;
        robotDescription = message.Data;
        try
        {
            parameters.Rebuild();
            node.Logger.LogInformation("Took the joints' limits from the URDF on robot_description.");
        }
        catch (InputException error)
        {
            robotDescription = before;
            node.Logger.LogError("Refused the URDF on robot_description: {Reason}", error.Message);
        }
    }
}
