using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Ports;
using RiskCbf.Nodes.Reporting;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Monitoring;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>The node <c>safety_filter</c>: the stage on the control thread, and all reporting off it.</summary>
internal sealed class SafetyFilterNode
{
    private const int LastStops = 5;
    private static readonly TimeSpan LastStopInterval = TimeSpan.FromMilliseconds(20);

    // Simulated time moves only with /clock, which wakes the node by itself.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(100);

    private static readonly TimeSpan DisturbancePeriod = TimeSpan.FromMilliseconds(100);

    private readonly Node _node;
    private readonly NodePorts _ports;
    private readonly ParameterServer<FilterSetup> _parameters;
    private readonly SafetyStage _stage;
    private readonly Bond? _bond;
    private readonly ChangeLog _log;
    private string? _robotDescription;
    private string? _semanticDescription;

    public SafetyFilterNode(Node node)
    {
        _node = node;
        _ports = new NodePorts(node);
        _parameters = new(node, reader => FilterSetup.ReadForNode(reader, _robotDescription, _semanticDescription));
        FilterSetup setup = _parameters.Current;
        RefuseLoopedTopics();

        var lifecycle = new Lifecycle(node, setup.Autostart);
        _stage = new SafetyStage(_ports, () => _parameters.Current, () => lifecycle.IsActive);
        _bond = Bond.TryStart(node, lifecycle);
        if (BypassSettings.AppliesTo(setup.Robot))
        {
            new ToggleService(node, lifecycle, _stage.Bypass, setup.Bypass).Start();
        }

        node.Clock.Jumped += OnClockJump;
        _log = StartReporting(setup.Monitor.Enabled ? StartMonitor() : null);
        if (_stage.Adaptation is { } adaptation)
        {
            PublishAdaptation(adaptation);
        }

        if (setup.UsesRobotDescription)
        {
            node.CreateBackgroundSubscription<StringMessage>(
                TopicNames.RobotDescription,
                urdf => TakeDescription(ref _robotDescription, urdf.Data, "URDF on robot_description"),
                Qos.Latched(1));
        }

        if (setup.UsesSemanticDescription)
        {
            node.CreateBackgroundSubscription<StringMessage>(
                TopicNames.SemanticDescription,
                srdf => TakeDescription(ref _semanticDescription, srdf.Data, "SRDF on robot_description_semantic"),
                Qos.Latched(1));
        }

        node.Logger.LogInformation(
            "Filtering {Nominal} into {Command}, with the model {Model} and the state on {State}.",
            _stage.Nominal.Topic,
            node.Arguments.ResolveTopic(TopicNames.Command),
            setup.ModelType,
            _stage.State.Topic);
    }

    public static void Run(Node node)
    {
        var filter = new SafetyFilterNode(node);
        ReleaseGarbage();
        try
        {
            while (!node.StopRequested)
            {
                filter.Spin(filter.TimeToDeadline());
            }
        }
        finally
        {
            filter.SendLastStops();
        }
    }

    /// <summary>Handles what comes within the timeout, and then whatever is due.</summary>
    public void Spin(TimeSpan timeout)
    {
        _node.SpinOnce(timeout);
        _stage.Tick();
    }

    /// <summary>A best-effort subscriber may lose any one message, and nothing will come after these.</summary>
    private void SendLastStops()
    {
        _stage.Stop(FallbackReason.ShuttingDown);
        TimeSpan step = TimeSpan.FromSeconds(_parameters.Current.Dt);
        while (_stage.Memory.IsBraking)
        {
            Thread.Sleep(step);
            _stage.Stop(FallbackReason.ShuttingDown);
        }

        for (int sent = 1; sent < LastStops; sent++)
        {
            Thread.Sleep(LastStopInterval);
            _stage.Stop(FallbackReason.ShuttingDown);
        }

        _bond?.Break();
        _ports.Flush(TimeSpan.FromSeconds(1));
    }

    private TimeSpan TimeToDeadline()
    {
        long now = _ports.Now;
        if (_stage.Deadline <= now)
        {
            return TimeSpan.Zero;
        }

        if (!_ports.IsRealTime)
        {
            return LongestWait;
        }

        long ticks = (_stage.Deadline - now) / TimeSpan.NanosecondsPerTick + 1;
        return TimeSpan.FromTicks(Math.Min(ticks, LongestWait.Ticks));
    }

    private void RefuseLoopedTopics()
    {
        string output = _node.Arguments.ResolveTopic(TopicNames.Command);
        if (output == _node.Arguments.ResolveTopic(TopicNames.Nominal))
        {
            throw new InputException($"nominal_command and command are both remapped to {output}, so the robot would "
                + "get unfiltered commands. Give the controller a topic of its own");
        }
    }

    /// <summary>
    /// Collects what loading has left, so that no later pause has to deal with it. An ordinary collection would keep
    /// the pages, which after detailed meshes are most of the process.
    /// </summary>
    private static void ReleaseGarbage() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    private DisturbanceMonitor StartMonitor()
    {
        var monitor = new DisturbanceMonitor(() => _parameters.Current);
        _stage.StateAccepted += monitor.Observe;
        _stage.Stepped += monitor.Observe;
        _node.Clock.Jumped += monitor.Reset;

        var status = new DisturbanceStatus();
        Publisher<DisturbanceStatus> publisher = _node.CreatePublisher<DisturbanceStatus>(TopicNames.Disturbance);
        _node.CreateBackgroundTimer(DisturbancePeriod, () =>
        {
            status.Header.Stamp.Nanoseconds = _ports.Now;
            monitor.Describe(status);
            publisher.Publish(status);
        });
        return monitor;
    }

    private void PublishAdaptation(Adaptation adaptation)
    {
        var message = new AdaptedDisturbance();
        var publisher = _node.CreatePublisher<AdaptedDisturbance>(TopicNames.AdaptedDisturbance);
        _node.CreateBackgroundTimer(DisturbancePeriod, () =>
        {
            message.Header.Stamp.Nanoseconds = _ports.Now;
            adaptation.Describe(message);
            publisher.Publish(message);
        });
    }

    private ChangeLog StartReporting(DisturbanceMonitor? monitor)
    {
        var status = new FilterStatus();
        Publisher<FilterStatus> publisher = _node.CreatePublisher<FilterStatus>(TopicNames.Status);
        var telemetry = new Telemetry(_parameters.Current);
        _stage.Stepped += report =>
        {
            telemetry.Record(report);
            report.CopyTo(status);
            publisher.Publish(status);
        };

        var log = new ChangeLog(_node.Logger, telemetry, _stage.Inputs);
        _node.CreateBackgroundTimer(ChangeLog.Period, log.Write);
        var diagnostics = new Diagnostics(_node, _ports, _stage.Inputs, telemetry, monitor, log);
        _node.CreateBackgroundTimer(Diagnostics.Period, diagnostics.Publish);
        var markers = new SafeSetMarkers(_node, () => _parameters.Current, telemetry, _stage.Memory);
        _node.CreateBackgroundTimer(SafeSetMarkers.Period, markers.Publish);
        return log;
    }

    private void OnClockJump()
    {
        _node.Logger.LogWarning("The clock jumped back or changed its source. Earlier data is dropped.");
        _stage.Reset();
    }

    private void TakeDescription(ref string? description, string text, string what)
    {
        string? before = description;
        description = text;
        try
        {
            _parameters.Rebuild();
            ReleaseGarbage();

            // Meshes take seconds, in which nothing was logged. What happened then must not seem to come after this.
            _log.Write();
            _node.Logger.LogInformation("Took the {What}.", what);
        }
        catch (InputException error)
        {
            description = before;
            _node.Logger.LogError("Refused the {What}: {Reason}", what, error.Message);
        }
    }
}
