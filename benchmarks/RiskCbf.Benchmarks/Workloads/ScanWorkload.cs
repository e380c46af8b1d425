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

    private readonly MobileBaseFilter _filter;
    private readonly BaseMemory _memory;
    private readonly LaserScan _scan;
    private Velocity2 _velocity;
    private Velocity2 _nominal;

    public ScanWorkload(int beams)
        : base($"{beams} beams", "config/mobile_base.yaml", "laser.pose:=[0.0, 0.0, 0.0]")
    {
        _filter = new MobileBaseFilter(Setup.Options);
        _memory = _filter.CreateMemory();
        _scan = new LaserScan { AngleIncrement = MathF.Tau / beams, RangeMax = RangeMax };
        _scan.Ranges.Resize(beams);
    }

    public override void Draw()
    {
        double ahead = Between(0.6, 2);
        double left = Between(0.5, 1.5);
        double right = Between(0.5, 1.5);
        double yaw = Between(-0.5, 0.5);
        for (int beam = 0; beam < _scan.Ranges.Count; beam++)
        {
            var (sin, cos) = Math.SinCos(yaw + beam * _scan.AngleIncrement);
            double toEnd = (cos > 0 ? ahead : 3) / Math.Abs(cos);
            double toSide = (sin > 0 ? left : right) / Math.Abs(sin);
            _scan.Ranges[beam] = (float)Math.Min(toEnd, toSide);
        }

        _velocity = new(Between(0, 0.6), 0, Between(-0.5, 0.5));
        _nominal = new(Between(0.9, 1), 0, Between(-1, 1));
    }

    public override StepStatus Step()
    {
        _memory.Observe(0, default(Pose2), _velocity);
        _memory.Observe(0, new Scan
        {
            Timing = ScanTiming.At(0),
            Mount = RigidTransform.Identity,
            AngleMin = 0,
            AngleIncrement = _scan.AngleIncrement,
            RangeMin = 0,
            RangeMax = RangeMax,
            Ranges = _scan.Ranges.Span,
        });
        return _filter.Step(_memory, 0, _nominal, out _).Status;
    }

    public override Action Connect(Node node)
    {
        var odometry = new Odometry { Pose = { Pose = { Orientation = { W = 1 } } } };
        var twist = new Twist();
        Publisher<Odometry> states = node.CreatePublisher<Odometry>(TopicNames.State);
        Publisher<LaserScan> scans = node.CreatePublisher<LaserScan>("scan");
        Publisher<Twist> nominals = node.CreatePublisher<Twist>(TopicNames.Nominal);
        node.CreateSubscription<Twist>(TopicNames.Command, _ => { });
        return () =>
        {
            odometry.Header.Stamp.Nanoseconds = _scan.Header.Stamp.Nanoseconds = node.Clock.Now;
            (odometry.Twist.Twist.Linear.X, _, odometry.Twist.Twist.Angular.Z) = _velocity;
            (twist.Linear.X, _, twist.Angular.Z) = _nominal;
            states.Publish(odometry);
            scans.Publish(_scan);
            nominals.Publish(twist);
        };
    }
}
