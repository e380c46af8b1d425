using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Keeps what is known of a base up to date from its topics, and goes quiet after a time of stops.</summary>
internal sealed class MobileBaseMemory : IRobotMemory
{
    private readonly MemoryContext _context;
    private readonly StaticFrames _frames = new();
    private long? _stoppedSince;

    public MobileBaseMemory(MobileBaseRobot robot, MemoryContext context)
    {
        _context = context;
        LaserSet[] lasers = [.. robot.Options.SafeSets.OfType<LaserSet>()];
        History = new BaseMemory(robot.Model, lasers.Length);
        Markers = new BaseMarkers(robot.Model.Footprint);
        if (lasers.Any(laser => laser.Mount is null))
        {
            context.Ports.Subscribe<TFMessage>(StaticFrames.Topic, Qos.Latched(100), _frames.Add);
        }

        Sensors = [.. lasers.Select((laser, index) => new LaserInput(laser, index, History, _frames, context).Channel)];
    }

    /// <summary>Odometry, scans and the commands that were sent.</summary>
    public BaseMemory History { get; }

    public BaseMarkers Markers { get; }

    public IReadOnlyList<InputChannel> Sensors { get; }

    public string CommandFrame => _frames.BaseFrame;

    public void Observe(StateSample state)
    {
        _frames.BaseFrame = state.Frame;

        // Scans are placed by their stamps, so odometry is too, even where a stamp is ahead of the clock.
        double stamp = Nanoseconds.ToSeconds(state.StampOrTime);
        History.Observe(stamp, OdometryAdapter.PoseOf(state.Values), OdometryAdapter.VelocityOf(state.Values));
    }

    public bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        var robot = (MobileBaseRobot)_context.CurrentRobot();
        Velocity2 velocity = robot.Model.ToVelocity(command);
        if (velocity == default)
        {
            _stoppedSince ??= now;
        }
        else
        {
            _stoppedSince = null;
        }

        if (_stoppedSince is { } since && Nanoseconds.ToSeconds(now - since) > robot.QuietAfter)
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
        _stoppedSince = null;
    }

    public void Draw(MarkerFactory addMarker) => Markers.Draw(addMarker);
}
