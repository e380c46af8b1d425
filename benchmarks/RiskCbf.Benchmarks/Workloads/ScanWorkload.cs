using RiskCbf.MobileBase;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Benchmarks.Workloads;

/// <summary>A base that drives into the end of a corridor. Each beam has a return, and each step a new scan.</summary>
internal sealed class ScanWorkload : Workload
{
    private const float RangeMax = 12;
    private const double RangeNoise = 0.015;

    private readonly MobileBaseFilter _filter;
    private readonly BaseMemory _memory;
    private readonly LaserScan _scan;

    // It is apart from the moments' own, so that workloads with other numbers of beams draw the same moments.
    private readonly Random _noise = new(1);
    private Velocity2 _velocity;
    private Velocity2 _nominal;

    public ScanWorkload(int beams)
        : base($"{beams} beams", "config/mobile_base.yaml", "laser.pose:=[0.0, 0.0, 0.0]")
    {
        _filter = new MobileBaseFilter(Setup.Options, new ObstacleSettings { Moving = true });
        _memory = _filter.CreateMemory();
        _scan = new LaserScan { AngleIncrement = MathF.Tau / beams, RangeMax = RangeMax };
        _scan.Ranges.Resize(beams);
    }

    /// <summary>Leaves the scan of the step before in the memory, for the step's own to replace.</summary>
    public override void Draw()
    {
        var corridor = new Corridor(Between(0.6, 2), Between(0.5, 1.5), Between(0.5, 1.5), Between(-0.5, 0.5));
        _velocity = new(Between(0, 0.6), 0, Between(-0.5, 0.5));
        _nominal = new(Between(0.9, 1), 0, Between(-1, 1));

        Pose2 before = default(Pose2).After(_velocity, -Setup.Dt);
        _memory.Clear();
        Measure(corridor, before);
        Observe(-Setup.Dt, before);
        Measure(corridor, default);
    }

    public override StepStatus Step()
    {
        Observe(time: 0, pose: default);
        return _filter.Step(_memory, 0, _nominal, out _).Status;
    }

    /// <summary>A node would not believe a base that leaps from one moment to another, so this one stands.</summary>
    public override Action Connect(Node node)
    {
        var corridor = new Corridor(Ahead: 0.9, Left: 1, Right: 0.8, Heading: 0);
        var odometry = new Odometry { Pose = { Pose = { Orientation = { W = 1 } } } };
        var twist = new Twist();
        Publisher<Odometry> states = node.CreatePublisher<Odometry>(TopicNames.State);
        Publisher<LaserScan> scans = node.CreatePublisher<LaserScan>("scan");
        Publisher<Twist> nominals = node.CreatePublisher<Twist>(TopicNames.Nominal);
        node.CreateSubscription<Twist>(TopicNames.Command, _ => { });
        return () =>
        {
            Measure(corridor, default);
            odometry.Header.Stamp.Nanoseconds = _scan.Header.Stamp.Nanoseconds = node.Clock.Now;
            (twist.Linear.X, _, twist.Angular.Z) = _nominal;
            states.Publish(odometry);
            scans.Publish(_scan);
            nominals.Publish(twist);
        };
    }

    private void Measure(Corridor corridor, Pose2 pose)
    {
        for (int beam = 0; beam < _scan.Ranges.Count; beam++)
        {
            double noise = double.Lerp(-RangeNoise, RangeNoise, _noise.NextDouble());
            _scan.Ranges[beam] = (float)(corridor.RangeFrom(pose, beam * _scan.AngleIncrement) + noise);
        }
    }

    private void Observe(double time, Pose2 pose)
    {
        _memory.Observe(time, pose, _velocity);
        _memory.Observe(0, new Scan
        {
            Timing = ScanTiming.At(time),
            Mount = RigidTransform.Identity,
            AngleMin = 0,
            AngleIncrement = _scan.AngleIncrement,
            RangeMin = 0,
            RangeMax = RangeMax,
            Ranges = _scan.Ranges.Span,
        });
    }

    /// <summary>The distances of its walls from odometry's origin, and the heading of that frame within it.</summary>
    private readonly record struct Corridor(double Ahead, double Left, double Right, double Heading)
    {
        private const double Behind = 3;

        public double RangeFrom(Pose2 pose, double bearing)
        {
            var (x, y) = new Pose2(0, 0, Heading).Place(pose.X, pose.Y);
            var (sin, cos) = Math.SinCos(Heading + pose.Yaw + bearing);
            double toEnd = (cos > 0 ? Ahead - x : Behind + x) / Math.Abs(cos);
            double toSide = (sin > 0 ? Left - y : Right + y) / Math.Abs(sin);
            return Math.Min(toEnd, toSide);
        }
    }
}
