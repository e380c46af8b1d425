using Microsoft.Extensions.Logging;
using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots.MobileBase;

namespace RiskCbf.Nodes.SimulatedBase;

/// <summary>
/// The node <c>simulated_base</c>: a <see cref="BaseSimulation"/> in real time. Like many real bases, it holds its
/// last command for ever.
/// </summary>
internal sealed class SimulatedBaseNode
{
    private const double Period = SimulatedBaseParameters.OdometryPeriod;
    private const string World = "odom";
    private const string Body = "base_link";
    private const string LaserFrame = "laser";

    private readonly Node _node;
    private readonly BaseSimulation _simulation;
    private readonly Publisher<Odometry> _odometry;
    private readonly Publisher<LaserScan> _scans;
    private readonly Publisher<TFMessage> _transforms;
    private readonly Publisher<State> _truth;
    private readonly long _start;
    private int _contacts;

    private SimulatedBaseNode(Node node)
    {
        _node = node;
        var (settings, seed, _) = new ParameterServer<(BaseSettings, int, double)>(
            node, SimulatedBaseParameters.Read, node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        _simulation = new BaseSimulation(Room.Cluttered(seed), settings, seed);
        _odometry = node.CreatePublisher<Odometry>(SimulatedBaseNames.OdometryTopic);
        _scans = node.CreatePublisher<LaserScan>(SimulatedBaseNames.ScanTopic);
        _transforms = node.CreatePublisher<TFMessage>("/tf");
        _truth = node.CreatePublisher<State>(SimulatedBaseNames.TruthTopic, Qos.Reliable(100));
        node.CreatePublisher<TFMessage>(FrameTree.StaticTopic, Qos.Latched(1))
            .Publish(Link(Body, LaserFrame, settings.LaserMount, node.Clock.Now));
        node.CreateSubscription<Twist>(SimulatedBaseNames.CommandTopic, Receive, Qos.BestEffort(16));
        _start = node.Clock.Monotonic;
    }

    private double Elapsed => (_node.Clock.Monotonic - _start) / 1e9;

    public static void Run(Node node) => new SimulatedBaseNode(node).Simulate();

    private static TFMessage Link(string parent, string child, Pose2 pose, long stamp)
    {
        var message = new TFMessage();
        TransformStamped link = message.Transforms.Add();
        (link.Header.FrameId, link.ChildFrameId, link.Header.Stamp.Nanoseconds) = (parent, child, stamp);
        (link.Transform.Translation.X, link.Transform.Translation.Y) = (pose.X, pose.Y);
        (link.Transform.Rotation.Z, link.Transform.Rotation.W) = Math.SinCos(pose.Yaw / 2);
        return message;
    }

    private void Simulate()
    {
        for (double scanDue = 0; !_node.StopRequested;)
        {
            double time = Elapsed, due = (Math.Floor(time / Period) + 1) * Period;
            _simulation.AdvanceTo(time);
            long stamp = _node.Clock.Now;
            PublishMotion(stamp);
            if (time >= scanDue - Period / 2)
            {
                PublishScan(stamp);
                scanDue = time + _simulation.Settings.ScanPeriod;
            }

            while (Elapsed < due && !_node.StopRequested)
            {
                _node.SpinOnce(TimeSpan.FromSeconds(due - Elapsed) + TimeSpan.FromTicks(1));
            }
        }
    }

    private void Receive(Twist twist)
    {
        var command = new Velocity2(twist.Linear.X, twist.Linear.Y, twist.Angular.Z);
        if (command.IsFinite)
        {
            _simulation.AdvanceTo(Elapsed);
            _simulation.Command(command);
        }
    }

    private void PublishMotion(long stamp)
    {
        Pose2 believed = _simulation.OdometryPose, pose = _simulation.Pose;
        var message =
            new Odometry { Header = { FrameId = World, Stamp = { Nanoseconds = stamp } }, ChildFrameId = Body };
        var (position, orientation) = (message.Pose.Pose.Position, message.Pose.Pose.Orientation);
        Twist twist = message.Twist.Twist;
        (position.X, position.Y) = (believed.X, believed.Y);
        (orientation.Z, orientation.W) = Math.SinCos(believed.Yaw / 2);
        (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = _simulation.Velocity;
        _odometry.Publish(message);
        _transforms.Publish(Link(World, Body, believed, stamp));

        var state = new State { Header = { Stamp = { Nanoseconds = stamp } } };
        state.Values.Set([pose.X, pose.Y, pose.Yaw, _simulation.Distance, _simulation.Contacts, _simulation.LeastGap]);
        _truth.Publish(state);
        if (_simulation.Contacts > _contacts)
        {
            _contacts = _simulation.Contacts;
            _node.Logger.LogWarning("Ran into something at ({X:F2}, {Y:F2}).", pose.X, pose.Y);
        }
    }

    private void PublishScan(long stamp)
    {
        var message = new LaserScan { Header = { FrameId = LaserFrame } };
        _simulation.Laser.Sweep(_simulation.Pose, stamp, message);
        _scans.Publish(message);
    }
}
