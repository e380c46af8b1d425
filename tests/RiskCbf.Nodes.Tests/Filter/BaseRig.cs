using RiskCbf.Nodes.Filter;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Tests.Filter;

/// <summary>
/// The node with the shipped settings on a graph in memory, and a standing robot whose clock the test moves.
/// </summary>
internal sealed class BaseRig : IDisposable
{
    private readonly ManualTime _time = new();
    private readonly SafetyFilterNode _filter;
    private readonly Publisher<Odometry> _odometry;
    private readonly Publisher<TFMessage> _frames;
    private readonly Dictionary<string, Publisher<LaserScan>> _scans = [];
    private Publisher<Twist>? _commands;

    public BaseRig(params string[] rules)
    {
        Graph = new TestGraph("memory") { Time = _time };
        _filter = new SafetyFilterNode(Graph.CreateNode(
            "safety_filter",
            ["--params-file", Repository.PathOf("config/mobile_base.yaml"),
                .. rules.SelectMany(rule => new[] { "-p", rule })]));
        Robot = Graph.CreateNode("robot");
        _odometry = Robot.CreatePublisher<Odometry>("state");
        _frames = Robot.CreatePublisher<TFMessage>("/tf_static", Qos.Latched(1));
        Robot.CreateSubscription<Twist>(
            "command", twist => Sent.Add((twist.Linear.X, twist.Angular.Z)), Qos.Reliable(100));
        Robot.CreateSubscription<FilterStatus>("safety_filter/status", Status.CopyFrom, Qos.Reliable(100));
    }

    public TestGraph Graph { get; }

    public Node Robot { get; }

    public List<(double Speed, double Turn)> Sent { get; } = [];

    public FilterStatus Status { get; } = new();

    public static float[] Ranges(int degrees, float range) =>
        [.. Enumerable.Range(0, 360).Select(beam => beam == degrees ? range : float.PositiveInfinity)];

    public void Advance(double seconds)
    {
        _time.Advance(TimeSpan.FromSeconds(seconds));
        Spin();
    }

    public void StepClock(double seconds)
    {
        _time.StepSystemClock(TimeSpan.FromSeconds(seconds));
        Spin();
    }

    public void Link(string parent, string child, double x, double yaw)
    {
        var message = new TFMessage();
        TransformStamped link = message.Transforms.Add();
        (link.Header.FrameId, link.ChildFrameId, link.Transform.Translation.X) = (parent, child, x);
        (link.Transform.Rotation.Z, link.Transform.Rotation.W) = Math.SinCos(yaw / 2);
        _frames.Publish(message);
        Spin();
    }

    public void Odometry(Action<Odometry>? change = null)
    {
        var message =
            new Odometry { Header = { Stamp = { Nanoseconds = Robot.Clock.Now } }, ChildFrameId = "base_footprint" };
        change?.Invoke(message);
        _odometry.Publish(message);
        Spin();
    }

    /// <summary>A full turn of beams, the first of which points ahead.</summary>
    public void Scan(
        float[] ranges, string frame = "base_footprint", string topic = "scan", Action<LaserScan>? change = null)
    {
        var message = new LaserScan { AngleIncrement = MathF.Tau / 360, RangeMax = 10 };
        (message.Header.FrameId, message.Header.Stamp.Nanoseconds) = (frame, Robot.Clock.Now);
        message.Ranges.Set(ranges);
        change?.Invoke(message);
        (_scans.GetValueOrDefault(topic) ?? (_scans[topic] = Robot.CreatePublisher<LaserScan>(topic))).Publish(message);
        Spin();
    }

    /// <summary>Fresh odometry, and a scan that is free but for one return dead ahead.</summary>
    public void Sense(float ahead = float.PositiveInfinity, string frame = "base_footprint")
    {
        Odometry();
        Scan(Ranges(0, ahead), frame);
    }

    /// <summary>Returns the last command that has come out.</summary>
    public (double Speed, double Turn) Drive(double speed, double turn = 0)
    {
        _commands ??= Robot.CreatePublisher<Twist>("nominal_command");
        _commands.Publish(new Twist { Linear = { X = speed }, Angular = { Z = turn } });
        Spin();
        return Sent.LastOrDefault();
    }

    public void Spin()
    {
        _filter.Spin(TimeSpan.Zero);
        Robot.SpinOnce(TimeSpan.Zero);
    }

    /// <summary>Waits for something that the background thread does on a timer.</summary>
    public void AdvanceUntil(Func<bool> condition, Action? meanwhile = null) => Wait.Until(() =>
    {
        Advance(0.05);
        meanwhile?.Invoke();
        return condition();
    });

    public void Dispose() => Graph.Dispose();
}
