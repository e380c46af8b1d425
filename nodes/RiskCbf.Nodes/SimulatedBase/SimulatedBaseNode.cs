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
    private const string CameraFrame = "camera";

    private readonly Node _node;
    private readonly BaseSimulation _simulation;
    private readonly Publisher<Odometry> _odometry;
    private readonly Publisher<LaserScan> _scans;
    private readonly Publisher<PointCloud2>? _clouds;
    private readonly Publisher<TFMessage> _transforms;
    private readonly Publisher<State> _truth;
    private readonly long _start;
    private int _contacts;

    private SimulatedBaseNode(Node node)
    {
        _node = node;
        var (settings, seed, _) = new ParameterServer<(BaseSettings, int, double)>(
            node, SimulatedBaseParameters.Read, node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        _simulation = new BaseSimulation(settings.RoomFor(seed), settings, seed);
        _odometry = node.CreatePublisher<Odometry>(SimulatedBaseNames.OdometryTopic);
        _scans = node.CreatePublisher<LaserScan>(SimulatedBaseNames.ScanTopic);
        _clouds = settings.HasCamera ? node.CreatePublisher<PointCloud2>(SimulatedBaseNames.CloudTopic) : null;
        _transforms = node.CreatePublisher<TFMessage>("/tf");
        _truth = node.CreatePublisher<State>(SimulatedBaseNames.TruthTopic, Qos.Reliable(100));
        var mounts = new TFMessage();
        AddLink(mounts, Body, LaserFrame, RigidTransform.Of(settings.LaserMount), node.Clock.Now);
        AddLink(mounts, Body, CameraFrame, DepthCamera.MountOn(settings), node.Clock.Now);
        node.CreatePublisher<TFMessage>(FrameTree.StaticTopic, Qos.Latched(1)).Publish(mounts);
        node.CreateSubscription<Twist>(SimulatedBaseNames.CommandTopic, Receive, Qos.BestEffort(16));
        _start = node.Clock.Monotonic;
    }

    private double Elapsed => (_node.Clock.Monotonic - _start) / 1e9;

    public static void Run(Node node) => new SimulatedBaseNode(node).Simulate();

    private static void AddLink(TFMessage message, string parent, string child, RigidTransform level, long stamp)
    {
        TransformStamped link = message.Transforms.Add();
        link.Header.FrameId = parent;
        link.Header.Stamp.Nanoseconds = stamp;
        link.ChildFrameId = child;
        link.Transform.Translation.X = level.X;
        link.Transform.Translation.Y = level.Y;
        link.Transform.Translation.Z = level.Z;
        link.Transform.Rotation.Z = level.Qz;
        link.Transform.Rotation.W = level.Qw;
    }

    private void Simulate()
    {
        double scanDue = 0;
        while (!_node.StopRequested)
        {
            double time = Elapsed;
            double due = (Math.Floor(time / Period) + 1) * Period;
            _simulation.AdvanceTo(time);
            long stamp = _node.Clock.Now;
            PublishOdometry(stamp);
            PublishTruth(stamp);
            if (time >= scanDue - Period / 2)
            {
                PublishReadings(stamp);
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

    private void PublishOdometry(long stamp)
    {
        Pose2 pose = _simulation.OdometryPose;
        var message =
            new Odometry { Header = { FrameId = World, Stamp = { Nanoseconds = stamp } }, ChildFrameId = Body };
        message.Pose.Pose.Position.X = pose.X;
        message.Pose.Pose.Position.Y = pose.Y;
        (message.Pose.Pose.Orientation.Z, message.Pose.Pose.Orientation.W) = Math.SinCos(pose.Yaw / 2);
        Twist twist = message.Twist.Twist;
        (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = _simulation.Velocity;
        _odometry.Publish(message);

        var transforms = new TFMessage();
        AddLink(transforms, World, Body, RigidTransform.Of(pose), stamp);
        _transforms.Publish(transforms);
    }

    private void PublishTruth(long stamp)
    {
        Pose2 pose = _simulation.Pose;
        var state = new State { Header = { Stamp = { Nanoseconds = stamp } } };
        state.Values.Set([pose.X, pose.Y, pose.Yaw, _simulation.Distance, _simulation.Contacts, _simulation.LeastGap]);
        _truth.Publish(state);
        if (_simulation.Contacts > _contacts)
        {
            _contacts = _simulation.Contacts;
            _node.Logger.LogWarning("Ran into something at ({X:F2}, {Y:F2}).", pose.X, pose.Y);
        }
    }

    private void PublishReadings(long stamp)
    {
        var message = new LaserScan { Header = { FrameId = LaserFrame } };
        _simulation.Laser.Sweep(_simulation.Pose, _simulation.Solids, stamp, message);
        _scans.Publish(message);
        if (_clouds is not null)
        {
            var cloud = new PointCloud2 { Header = { FrameId = CameraFrame } };
            _simulation.Camera.Capture(_simulation.Pose, _simulation.Solids, stamp, cloud);
            _clouds.Publish(cloud);
        }
    }
}
