using RiskCbf.MobileBase;
using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

/// <summary>
/// A round base on a given course among walls and posts, as in a recording: it does not respond to the filter. A test
/// spoils its messages on their way to the stage.
/// </summary>
internal sealed class RecordedBase
{
    public const double Radius = 0.25;
    public const double Dt = 0.05;
    public const double LaserX = 0.1;

    private const double Delay = 0.1;
    private const double Deceleration = 0.8;

    private const string Parameters = """
        model: {type: mobile_base, radius: 0.25, delay: 0.1, deceleration: 0.8, angular_deceleration: 2.0}
        dt: 0.05
        disturbance: {stddev: [0.002, 0.002, 0.003]}
        alpha: 0.5
        risk: {epsilon: 0.05}
        safe_sets: [laser]
        laser: {type: scan, range_stddev: 0.005}
        """;

    private readonly Random _random = new(1);
    private readonly long _start;
    private int _step;

    public RecordedBase(params string[] rules)
    {
        Rig = new Rig(Parameters, rules);
        _start = Rig.Now;
        Link("base_link", "laser", LaserX);
    }

    public Rig Rig { get; }

    public double Time => _step * Dt;

    public Pose2 Pose { get; set; }

    /// <summary>The true velocity, which is also what the controller asks for.</summary>
    public Func<double, Velocity2> Course { get; set; } = _ => new(0.8, 0, 0);

    /// <summary>What the controller asks for instead, if that is something else.</summary>
    public Func<double, Velocity2>? Nominal { get; set; }

    /// <summary>Circles at a time. A wall is a very large one.</summary>
    public Func<double, IEnumerable<Circle>> World { get; set; } = _ => [];

    public double RangeNoise { get; set; }

    public Action<Odometry> SpoilOdometry { get; set; } = _ => { };

    /// <summary>Sends what the laser has measured in this step. It is called every second step.</summary>
    public Action? SendScans { get; set; }

    /// <summary>Sends other sensors' messages. It is called in each step.</summary>
    public Action SendOthers { get; set; } = () => { };

    public List<Step> Steps { get; } = [];

    public Step Last => Steps[^1];

    /// <summary>A wall across the x axis, which faces the origin.</summary>
    public static Circle WallAt(double x) => new(x + Math.CopySign(1e4, x), 0, 1e4);

    public static Circle SideWallAt(double y) => new(0, y + Math.CopySign(1e4, y), 1e4);

    public static Circle[] RoomEndingAt(double x) => [WallAt(x), WallAt(-2), SideWallAt(2), SideWallAt(-2)];

    public void Link(string parent, string child, double x, double yaw = 0, double z = 0, bool moves = false)
    {
        var message = new TFMessage();
        TransformStamped link = message.Transforms.Add();
        Stamp(link.Header, parent);
        link.ChildFrameId = child;
        link.Transform.Translation.X = x;
        link.Transform.Translation.Z = z;
        (link.Transform.Rotation.Z, link.Transform.Rotation.W) = Math.SinCos(yaw / 2);
        Rig.Send(moves ? "/tf" : "/tf_static", message);
    }

    public void Stamp(Header header, string frame)
    {
        header.Stamp.Nanoseconds = Rig.Now;
        header.FrameId = frame;
    }

    /// <summary>What a laser sees now, with one beam for each degree.</summary>
    /// <param name="from">The bearing of its first beam, in degrees.</param>
    /// <param name="beams">How many it has.</param>
    /// <param name="mountYaw">How it is turned on the base.</param>
    /// <param name="ageOf">How long ago each beam was measured.</param>
    public LaserScan Scan(int from = -180, int beams = 360, double mountYaw = 0, Func<int, double>? ageOf = null)
    {
        var scan = new LaserScan { AngleMin = from * MathF.PI / 180, AngleIncrement = MathF.PI / 180, RangeMax = 12 };
        Stamp(scan.Header, "laser");
        Circle[] world = [.. World(Time)];
        for (int beam = 0; beam < beams; beam++)
        {
            Pose2 pose = Pose.After(Course(Time), -(ageOf?.Invoke(beam) ?? 0));
            var (x, y) = pose.Place(LaserX, 0);
            var ray = new Pose2(x, y, pose.Yaw + mountYaw + (from + beam) * Math.PI / 180);
            double range = world.Select(circle => circle.RangeAlong(ray)).Append(double.PositiveInfinity).Min();
            scan.Ranges.Add((float)(range + RangeNoise * MathNet.Numerics.Distributions.Normal.Sample(_random, 0, 1)));
        }

        return scan;
    }

    public void Send(LaserScan scan) => Rig.Send("scan", scan);

    /// <summary>Sends each scan after a change.</summary>
    public void SpoilScans(Action<LaserScan> spoil) => SendScans = () =>
    {
        LaserScan scan = Scan();
        spoil(scan);
        Send(scan);
    };

    public RecordedBase RunUntil(double time)
    {
        while (Time < time - Dt / 2)
        {
            Rig.Now = _start + Nanoseconds.FromSeconds(Time);
            SendOdometry();
            if (_step % 2 == 0)
            {
                (SendScans ?? (() => Send(Scan())))();
            }

            SendOthers();
            Velocity2 nominal = (Nominal ?? Course)(Time);
            Rig.Send("nominal_command", new Twist { Linear = { X = nominal.X }, Angular = { Z = nominal.Yaw } });
            var command = new Velocity2(Rig.Last.Command[0], 0, Rig.Last.Command[^1]);
            double way = nominal.X * (Delay + Math.Abs(nominal.X) / (2 * Deceleration));
            Steps.Add(new(Time, command, Rig.Last.Result, GapAfter(way), MustStop: GapAfter(WayToStop()) < 0));
            Pose = Pose.After(Course(Time), Dt);
            _step++;
        }

        return this;
    }

    /// <summary>There were steps from which even a stop ends in contact, and each of them was a stop.</summary>
    public void AssertStoppedInTime()
    {
        Step[] critical = [.. Steps.Where(step => step.MustStop)];
        Assert.NotEmpty(critical);
        Assert.All(critical, step => Assert.Equal(0, step.Command.X));
    }

    /// <summary>There were steps with plenty of room, and each of them passed its command on.</summary>
    public void AssertDroveFreely(double from = 0.1, double until = double.PositiveInfinity)
    {
        Step[] free = [.. Steps.Where(step => step.RoomLeft > 0.4 && step.Time >= from && step.Time < until)];
        Assert.NotEmpty(free);
        Assert.All(free, step => Assert.Equal(StepStatus.Unchanged, step.Result.Status));
    }

    private void SendOdometry()
    {
        var message = new Odometry { ChildFrameId = "base_link" };
        Stamp(message.Header, "odom");
        message.Pose.Pose.Position.X = Pose.X;
        message.Pose.Pose.Position.Y = Pose.Y;
        (message.Pose.Pose.Orientation.Z, message.Pose.Pose.Orientation.W) = Math.SinCos(Pose.Yaw / 2);
        message.Twist.Twist.Linear.X = Course(Time).X;
        message.Twist.Twist.Angular.Z = Course(Time).Yaw;
        SpoilOdometry(message);
        Rig.Send("state", message);
    }

    /// <summary>How far the base goes if it brakes as the two commands on their way ask, and then to a stop.</summary>
    private double WayToStop()
    {
        double speed = Math.Abs(Course(Time).X);
        double way = 0;
        foreach (Step sent in Steps.TakeLast(2))
        {
            double next = Math.Clamp(Math.Abs(sent.Command.X), Math.Max(speed - Deceleration * Dt, 0), speed);
            way += (speed + next) / 2 * Dt;
            speed = next;
        }

        return Math.CopySign(way + speed * speed / (2 * Deceleration), Course(Time).X);
    }

    /// <summary>The least true gap on a straight way.</summary>
    private double GapAfter(double way)
    {
        var path = Enumerable.Range(0, 11).Select(i => Pose.Place(way * i / 10, 0));
        return World(Time).SelectMany(circle => path.Select(circle.DistanceTo)).Append(99).Min() - Radius;
    }

    public sealed record Step(double Time, Velocity2 Command, FilterResult Result, double RoomLeft, bool MustStop);
}

internal sealed record Circle(double X, double Y, double Radius)
{
    public double DistanceTo((double X, double Y) point) => double.Hypot(point.X - X, point.Y - Y) - Radius;

    public double RangeAlong(Pose2 ray)
    {
        Pose2 centre = new Pose2(X, Y, 0).SeenFrom(ray);
        double range = centre.X - Math.Sqrt(Radius * Radius - centre.Y * centre.Y);
        return range > 0 ? range : double.PositiveInfinity;
    }
}
