using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Takes the footprint from <c>model.footprint_topic</c>. The configured one holds until the first message, and the
/// last one holds while the topic is silent.
/// </summary>
internal sealed class FootprintInput
{
    // In seconds and in metres.
    private const double TransformTolerance = 1;
    private const double MaxCoordinate = 100;

    private readonly BaseMemory _memory;
    private readonly BaseFrames _frames;
    private readonly IPorts _ports;
    private readonly double _padding;
    private readonly string _topic;
    private (string? Problem, Reason? Reason) _lastFault;

    public FootprintInput(string topic, double padding, BaseMemory memory, BaseFrames frames, IPorts ports)
    {
        _memory = memory;
        _frames = frames;
        _ports = ports;
        _padding = padding;
        _topic = ports.Subscribe<PolygonStamped>(topic, Qos.BestEffort(1), Receive);
    }

    /// <summary>
    /// Why the last message was of no use, or null. The base's shape is then unknown, so it must stop.
    /// </summary>
    public Reason? Fault { get; private set; }

    private void Receive(PolygonStamped message)
    {
        string? problem = TryTake(message);
        if (problem is not null && problem != _lastFault.Problem)
        {
            _lastFault = (problem, new Reason(Severity.Warning, $"the footprint on {_topic} {problem}"));
        }

        Fault = problem is null ? null : _lastFault.Reason;
    }

    /// <summary>Returns why it could not, or null.</summary>
    private string? TryTake(PolygonStamped message)
    {
        if (FrameInBase(message.Header) is not { } frame)
        {
            return "is in a frame that cannot be joined to the base's";
        }

        // One corner more than a polygon may have can be the repeat that closes it, and a second is too many.
        ReadOnlySpan<Point32> points = message.Polygon.Points.Span;
        Span<(double X, double Y)> corners =
            stackalloc (double, double)[Math.Min(points.Length, Polygons.MaxCorners + 2)];
        for (int i = 0; i < corners.Length; i++)
        {
            var (x, y, _) = frame.Place(points[i].X, points[i].Y, points[i].Z);
            if (!(double.Hypot(x, y) <= MaxCoordinate))
            {
                return "has a corner that is not finite, or is far from the base";
            }

            corners[i] = (x, y);
        }

        if (corners.Length == points.Length)
        {
            corners = Polygons.WithoutRepeats(corners);
        }

        string? problem = Polygons.Problem(corners);
        if (problem is null)
        {
            _memory.Footprint.Set(corners, _padding);
        }

        return problem;
    }

    /// <summary>A costmap publishes the footprint where the base stands, in odometry's frame or the map's.</summary>
    private RigidTransform? FrameInBase(Header header)
    {
        if (header.FrameId.Length == 0 || _frames.Base.Length == 0)
        {
            return IsOfFixedFrame(header.FrameId) ? null : RigidTransform.Identity;
        }

        double time = Nanoseconds.ToSeconds(header.Stamp.Nanoseconds == 0 ? _ports.Now : header.Stamp.Nanoseconds);
        if (FrameTree.AreSame(header.FrameId, _frames.Odometry) && !_memory.Odometry.IsEmpty)
        {
            return RigidTransform.Of(_memory.Odometry.PoseAt(time)).Inverse;
        }

        return _frames.Tree.Find(header.FrameId, _frames.Base, new Moment(time, TransformTolerance, false));
    }

    /// <summary>
    /// Before odometry has named the base's frame, only these names of REP 105 tell that it is another.
    /// </summary>
    private static bool IsOfFixedFrame(string frame) =>
        frame.EndsWith("odom", StringComparison.Ordinal) || frame.EndsWith("map", StringComparison.Ordinal);
}
