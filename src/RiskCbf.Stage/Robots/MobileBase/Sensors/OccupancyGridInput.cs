using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Takes <c>nav_msgs/msg/OccupancyGrid</c> in, and gives each step the obstacles around the base.</summary>
internal sealed class OccupancyGridInput : SensorInput
{
    // In seconds. A localiser publishes its correction only with each scan.
    private const double TransformTolerance = 2;

    // In metres. Obstacles are taken this much further out than needed, so that they serve for several steps.
    private const double SpareReach = 0.5;

    // In metres.
    private const double MinResolution = 1e-3;
    private const double MaxResolution = 10;

    private static readonly MessageFault WrongSize = new("has no cells, or not as many as its width and height say");
    private static readonly MessageFault NoGeometry = new("has a resolution or an origin that makes no sense");

    private readonly OccupancyGridSet _set;
    private readonly OccupancyMap _map = new();
    private readonly Reason _tooDense;
    private readonly Reason _inside;
    private Reason? _unplaced;
    private string? _frame;
    private RigidTransform _origin;

    // What the returns in the memory were taken for, or null if they must be taken anew.
    private Extraction? _extraction;

    public OccupancyGridInput(OccupancyGridSet set, SensorContext context)
        : base(set, context, "grid", "an occupancy grid")
    {
        _set = set;
        Channel.Subscribe<OccupancyGrid>(Qos.Latched(1), Receive);
        _tooDense = new(Severity.Warning, $"the grid on {Channel.Topic} has too many edges near the base to check");
        _inside = new(Severity.Warning, $"the base's origin is in an occupied cell of the grid on {Channel.Topic}");
    }

    /// <summary>A mask is sent only once, so it must outlast a jump of the clock.</summary>
    public override void Update()
    {
        if (_frame is not null && _set.Source.Timeout == InputChannel.NoTimeout && !Channel.IsFresh())
        {
            Channel.TryAccept(stamp: 0);
        }
    }

    public override Reason? Prepare(long now, double reach)
    {
        if (FindGrid(Nanoseconds.ToSeconds(now)) is not { } grid)
        {
            return _unplaced ??= new Reason(
                Severity.Warning,
                $"the grid on {Channel.Topic} is in the frame {InputException.Quote(_frame!)}, which no fresh "
                + $"transform joins to odometry's frame {InputException.Quote(Context.Frames.Odometry)}");
        }

        OdometryTrack odometry = Context.Memory.Odometry;
        var (x, y) = grid.Locate(odometry.Pose.X, odometry.Pose.Y);
        if (_map.IsOccupiedAt(x, y))
        {
            return _inside;
        }

        Returns returns = Context.Memory.Sensors[Context.Index].Returns;
        double variance = Context.Memory.Settings.Sensors[Context.Index].Variance(noiseShare: 1);
        var needed = new Extraction(grid, odometry.Pose, reach, variance);
        if (returns.Stamp is null || _extraction?.Covers(needed) != true)
        {
            returns.Clear();
            _extraction = needed with { Reach = reach + SpareReach };
            if (!_map.WriteTo(grid, odometry.Pose, reach + SpareReach, variance, returns))
            {
                return _tooDense;
            }
        }

        // The grid is placed by the newest transform, so it has gathered no error of odometry.
        returns.Complete(odometry.Stamp);
        return null;
    }

    public override void Reset() => _extraction = null;

    private PlanarFrame? FindGrid(double now)
    {
        RigidTransform? frame = _frame!.Length == 0
            ? RigidTransform.Identity
            : Context.Frames.Tree.Find(_frame, Context.Frames.Odometry, new Moment(now, TransformTolerance, false));
        return frame is { } found ? PlanarFrame.Of(found.Then(_origin).Planar) : null;
    }

    private void Receive(OccupancyGrid message)
    {
        MapMetaData info = message.Info;
        Point p = info.Origin.Position;
        var q = info.Origin.Orientation;

        // A grid that is made by hand often leaves its orientation at all zeros.
        bool hasOrientation = q.X != 0 || q.Y != 0 || q.Z != 0 || q.W != 0;
        RigidTransform? origin = RigidTransform.FromQuaternion(p.X, p.Y, 0, q.X, q.Y, q.Z, hasOrientation ? q.W : 1);
        if (message.Data.Count == 0 || (ulong)info.Width * info.Height != (ulong)message.Data.Count)
        {
            Channel.Reject(WrongSize);
        }
        else if (origin is null || !(info.Resolution >= MinResolution && info.Resolution <= MaxResolution))
        {
            Channel.Reject(NoGeometry);
        }
        else if (Channel.TryAccept(stamp: 0))
        {
            // A map's stamp is when it was loaded, so a grid counts from its arrival.
            _map.Load(message.Data.Span, (int)info.Width, info.Resolution, _set.Threshold);
            _origin = origin.Value;
            _unplaced = message.Header.FrameId == _frame ? _unplaced : null;
            _frame = message.Header.FrameId;
            _extraction = null;
        }
    }

    private readonly record struct Extraction(PlanarFrame Grid, Pose2 Centre, double Reach, double Variance)
    {
        public bool Covers(in Extraction other) =>
            Grid == other.Grid
            && Variance == other.Variance
            && double.Hypot(other.Centre.X - Centre.X, other.Centre.Y - Centre.Y) + other.Reach <= Reach;
    }
}
