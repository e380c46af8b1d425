using System.Runtime.InteropServices;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Benchmarks.Nav2;

/// <summary>A base that follows a filter's commands, and publishes what a real one's drivers would.</summary>
internal sealed class BenchBase
{
    public const string Frame = "base_link";
    public const string Footprint = "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]";

    private const int Beams = 1080;
    private const int CloudColumns = 400;
    private const int CloudRows = 250;
    private const int FloatsPerPoint = 4;
    private const double SensorHeight = 0.4;
    private const double RangeNoise = 0.015;
    private const double MaxAcceleration = 2.5;

    private readonly Random _random = new(1);
    private readonly Course _course;
    private readonly RosClock _clock;
    private readonly Publisher<Odometry> _odometry;
    private readonly Publisher<TFMessage> _transforms;
    private readonly Publisher<PolygonStamped> _footprint;
    private readonly Publisher<LaserScan> _scans;
    private readonly Publisher<PointCloud2> _clouds;
    private readonly PointCloud2 _cloud = CreateCloud();
    private long _time;
    private double _x;
    private double _y;
    private double _yaw;
    private double _speed;
    private double _turnRate;

    /// <param name="prefix">What its topics start with.</param>
    public BenchBase(Node node, string prefix, Course course)
    {
        _course = course;
        _clock = node.Clock;
        _time = _clock.Now;
        _odometry = node.CreatePublisher<Odometry>(prefix + "odom");
        _transforms = node.CreatePublisher<TFMessage>(prefix + "tf");
        _footprint = node.CreatePublisher<PolygonStamped>(prefix + "footprint", Qos.Latched(1));
        _scans = node.CreatePublisher<LaserScan>(prefix + "scan", Qos.BestEffort(1));
        _clouds = node.CreatePublisher<PointCloud2>(prefix + "points", Qos.BestEffort(1));

        var mounts = new TFMessage();
        TransformStamped mount = mounts.Transforms.Add();
        Stamp(mount.Header, Frame);
        mount.ChildFrameId = "sensor";
        mount.Transform.Translation.Z = SensorHeight;
        node.CreatePublisher<TFMessage>(prefix + "tf_static", Qos.Latched(1)).Publish(mounts);
    }

    /// <summary>The command in force.</summary>
    public Twist Command { get; } = new();

    public void SendOdometry()
    {
        Move();
        var odometry = new Odometry { ChildFrameId = Frame };
        Stamp(odometry.Header, "odom");
        Pose pose = odometry.Pose.Pose;
        pose.Position.X = _x;
        pose.Position.Y = _y;
        (pose.Orientation.Z, pose.Orientation.W) = Math.SinCos(_yaw / 2);
        odometry.Twist.Twist.Linear.X = _speed;
        odometry.Twist.Twist.Angular.Z = _turnRate;
        _odometry.Publish(odometry);

        var transforms = new TFMessage();
        TransformStamped link = transforms.Transforms.Add();
        link.Header.CopyFrom(odometry.Header);
        link.ChildFrameId = Frame;
        link.Transform.Translation.X = _x;
        link.Transform.Translation.Y = _y;
        link.Transform.Rotation.CopyFrom(pose.Orientation);
        _transforms.Publish(transforms);
    }

    public void SendFootprint()
    {
        var footprint = new PolygonStamped();
        Stamp(footprint.Header, Frame);
        foreach (var (x, y) in new[] { (0.3f, 0.2f), (-0.3f, 0.2f), (-0.3f, -0.2f), (0.3f, -0.2f) })
        {
            footprint.Polygon.Points.Add(new Point32 { X = x, Y = y });
        }

        _footprint.Publish(footprint);
    }

    public void SendScan()
    {
        Move();
        var scan = new LaserScan { AngleIncrement = MathF.Tau / Beams, RangeMin = 0.05f, RangeMax = 12 };
        scan.AngleMax = (Beams - 1) * scan.AngleIncrement;
        Stamp(scan.Header, "sensor");
        for (int beam = 0; beam < Beams; beam++)
        {
            scan.Ranges.Add((float)MeasureRange(beam * scan.AngleIncrement));
        }

        _scans.Publish(scan);
    }

    /// <summary>A depth camera's view of the floor and the walls, 90° wide.</summary>
    public void SendCloud()
    {
        Move();
        Stamp(_cloud.Header, "sensor");
        Span<float> points = MemoryMarshal.Cast<byte, float>(_cloud.Data.Span);
        for (int column = 0; column < CloudColumns; column++)
        {
            double bearing = double.Lerp(-Math.PI / 4, Math.PI / 4, (double)column / CloudColumns);
            double toWall = MeasureRange(bearing);
            var (sin, cos) = Math.SinCos(bearing);
            for (int row = 0; row < CloudRows; row++)
            {
                double slope = double.Lerp(0.4, -0.6, (double)row / CloudRows);
                double distance = slope < 0 ? Math.Min(toWall, SensorHeight / -slope) : toWall;
                Span<float> point = points[((row * CloudColumns + column) * FloatsPerPoint)..];
                point[0] = (float)(distance * cos);
                point[1] = (float)(distance * sin);
                point[2] = (float)(distance * slope);
            }
        }

        _clouds.Publish(_cloud);
    }

    private static PointCloud2 CreateCloud()
    {
        const int PointSize = FloatsPerPoint * sizeof(float);
        var cloud = new PointCloud2
        {
            Width = CloudColumns,
            Height = CloudRows,
            PointStep = PointSize,
            RowStep = CloudColumns * PointSize,
            IsDense = true,
        };
        foreach (var (index, name) in "xyz".Index())
        {
            PointField field = cloud.Fields.Add();
            field.Name = $"{name}";
            field.Offset = (uint)index * sizeof(float);
            field.Datatype = PointField.FLOAT32;
            field.Count = 1;
        }

        cloud.Data.Resize(CloudRows * CloudColumns * PointSize);
        return cloud;
    }

    private double MeasureRange(double bearing) =>
        _course.RangeToWall(_x, _y, _yaw + bearing) + double.Lerp(-RangeNoise, RangeNoise, _random.NextDouble());

    private void Stamp(Header header, string frame)
    {
        header.Stamp.Nanoseconds = _time;
        header.FrameId = frame;
    }

    private void Move()
    {
        long now = _clock.Now;
        double seconds = (now - _time) * 1e-9;
        _time = now;
        _speed += Math.Clamp(Command.Linear.X - _speed, -MaxAcceleration * seconds, MaxAcceleration * seconds);
        _turnRate = Command.Angular.Z;
        _x += _speed * Math.Cos(_yaw) * seconds;
        _y += _speed * Math.Sin(_yaw) * seconds;
        _yaw += _turnRate * seconds;
    }
}
