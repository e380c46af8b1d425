using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Keeps what is known of a base up to date from its topics, and goes quiet after a time of stops.</summary>
internal sealed class MobileBaseMemory : IRobotMemory
{
    private readonly MemoryContext _context;
    private readonly BaseFrames _frames;
    private readonly SensorInput[] _inputs;
    private readonly FootprintInput? _footprint;
    private long? _stoppedSince;

    public MobileBaseMemory(MobileBaseRobot robot, MemoryContext context)
    {
        _context = context;
        _frames = new BaseFrames(robot.Settings.BaseFrame);
        History = new BaseMemory(() => Robot.Sensing);
        TopicSensorSet[] sensors = [.. robot.Options.SafeSets.OfType<TopicSensorSet>()];

        // Subscriptions are served in this order, so a message is placed by the transforms that came with it.
        context.Ports.Subscribe<TFMessage>(FrameTree.StaticTopic, Qos.Latched(100), _frames.Tree.AddStatic);
        if (sensors.Any(sensor => sensor.Source.Mount is null) || robot.Settings.FootprintTopic is not null)
        {
            _frames.Tree.SubscribeToMoving(context.Ports);
        }

        if (robot.Settings.FootprintTopic is { } topic)
        {
            _footprint = new FootprintInput(topic, robot.Settings.FootprintPadding, History, _frames, context.Ports);
        }

        _inputs = [.. sensors.Select((sensor, index) => sensor.CreateInput(new(index, History, _frames, context)))];
        Sensors = [.. _inputs.Select(input => input.Channel)];
    }

    /// <summary>Odometry, obstacles and the commands that were sent.</summary>
    public BaseMemory History { get; }

    public BaseMarkers Markers { get; } = new();

    public IReadOnlyList<InputChannel> Sensors { get; }

    public string CommandFrame => _frames.Base;

    private MobileBaseRobot Robot => (MobileBaseRobot)_context.CurrentRobot();

    /// <summary>
    /// Also rewrites the state as that of the base frame, so that the stage reports and monitors that.
    /// </summary>
    public void Observe(StateSample state)
    {
        string before = _frames.Base;
        _frames.Convert(state);
        if (_frames.Base != before && _frames.Base == Robot.Settings.BaseFrame)
        {
            // The transform to the base frame has come, and what was kept for another frame is of no use.
            History.Clear();
        }

        // Scans are placed by their stamps, so odometry is too, even where a stamp is ahead of the clock.
        double stamp = Nanoseconds.ToSeconds(state.StampOrTime);
        History.Observe(stamp, OdometryAdapter.PoseOf(state.Values), OdometryAdapter.VelocityOf(state.Values));
    }

    public void Update()
    {
        foreach (SensorInput input in _inputs)
        {
            input.Update();
        }
    }

    /// <summary>Gets the sensors ready for a step. Returns why the base must stop, or null.</summary>
    /// <param name="input">The step's input.</param>
    /// <param name="reach">In metres. No return further than this from the base can matter in the step.</param>
    public Reason? Prepare(in FilterInput input, double reach)
    {
        Reason? fault = _frames.Fault(input.NominalFrame) ?? _footprint?.Fault;
        foreach (SensorInput sensor in _inputs)
        {
            fault ??= sensor.Prepare(input.Now, reach);
        }

        return fault;
    }

    public bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        MobileBaseRobot robot = Robot;
        Velocity2 velocity = robot.Model.ToVelocity(command);
        if (velocity == default)
        {
            _stoppedSince ??= now;
        }
        else
        {
            _stoppedSince = null;
        }

        if (_stoppedSince is { } since && Nanoseconds.ToSeconds(now - since) > robot.Settings.QuietAfter)
        {
            // Something else may drive the base now, so it can no longer be taken to be braking.
            History.Sent.Clear();
            return false;
        }

        History.Sent.Add(Nanoseconds.ToSeconds(now), velocity);
        return true;
    }

    public void Reset()
    {
        History.Clear();
        _frames.Tree.Reset();
        Array.ForEach(_inputs, input => input.Reset());
        _stoppedSince = null;
    }

    public void Draw(MarkerFactory addMarker) => Markers.Draw(addMarker);
}
