using RiskCbf.MobileBase;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Knows the frame that the footprint and the commands are in, and brings odometry into it. That frame is
/// <c>model.base_frame</c>, or else odometry's child frame, unless there is evidence that the commands are in another.
/// </summary>
/// <param name="configured"><c>model.base_frame</c>, or null.</param>
internal sealed class BaseFrames(string? configured)
{
    // Frames within this many metres and radians of each other are taken for the same.
    private const double SameFrameTolerance = 0.05;

    // The cosine of the greatest tilt at which odometry of one frame can be brought into another.
    private const double MinLevelness = 0.99;

    // By REP 105 and REP 120.
    private static readonly string[] UsualBaseFrames = ["base_footprint", "base_link"];

    private volatile string _base = "";
    private string _child = "";
    private (string Child, string Other, Reason? Reason) _lastFault;

    public FrameTree Tree { get; } = new();

    /// <summary>The frame that the base's memory is kept for. Any thread may read it.</summary>
    public string Base => _base;

    /// <summary>The frame that odometry's poses are in.</summary>
    public string Odometry { get; private set; } = "";

    /// <summary>Rewrites a sample of odometry as that of the base frame, if that can be done.</summary>
    public void Convert(StateSample state)
    {
        _child = state.Frame;
        Odometry = state.ParentFrame;
        if (configured is null || BaseInChild(configured) is not { } baseInChild)
        {
            _base = _child;
            return;
        }

        _base = configured;
        if (baseInChild == RigidTransform.Identity)
        {
            return;
        }

        Pose2 child = OdometryAdapter.PoseOf(state.Values);
        Velocity2 twist = OdometryAdapter.VelocityOf(state.Values);
        Pose2 offset = baseInChild.Planar;
        var (x, y) = child.Place(offset.X, offset.Y);

        // A point of a rigid body moves at v + ω × r.
        var (forward, left) = PlanarFrame.Of(new(0, 0, offset.Yaw))
            .Locate(twist.X - twist.Yaw * offset.Y, twist.Y + twist.Yaw * offset.X);
        ReadOnlySpan<double> converted = [x, y, Pose2.Wrap(child.Yaw + offset.Yaw), forward, left, twist.Yaw];
        converted.CopyTo(state.Values);
    }

    /// <summary>Why commands that name a frame, or none, cannot be judged by this odometry. Null if they can.</summary>
    public Reason? Fault(string commandFrame)
    {
        if (configured is not null)
        {
            return _base == configured ? null : Remember(configured);
        }

        // Many publishers put anything into frame_id, so only a frame that is fixed to the base is evidence.
        if (commandFrame.Length > 0 && Tree.FindStatic(commandFrame, _child) is { } named)
        {
            return IsElsewhere(named) ? Remember(commandFrame) : null;
        }

        if (_child.Contains("base", StringComparison.Ordinal) && !IsSensorName(_child))
        {
            return null;
        }

        foreach (string usual in UsualBaseFrames)
        {
            if (Tree.FindStatic(usual, _child) is { } found)
            {
                return IsElsewhere(found) ? Remember(usual) : null;
            }
        }

        return null;
    }

    /// <summary>Lasers' frames are often named like <c>base_scan</c> or <c>base_laser_link</c>.</summary>
    private static bool IsSensorName(string frame) =>
        frame.Contains("scan", StringComparison.Ordinal) || frame.Contains("laser", StringComparison.Ordinal);

    private static bool IsElsewhere(RigidTransform transform) =>
        double.Hypot(transform.X, transform.Y) > SameFrameTolerance
        || Math.Abs(transform.Yaw) > SameFrameTolerance
        || !IsLevel(transform);

    private static bool IsLevel(RigidTransform transform) => transform.Rotate(0, 0, 1).Z >= MinLevelness;

    private RigidTransform? BaseInChild(string baseFrame)
    {
        RigidTransform? found = _child.Length == 0 ? RigidTransform.Identity : Tree.FindStatic(baseFrame, _child);
        return found is { } transform && IsLevel(transform) ? transform : null;
    }

    /// <summary>The reason is kept, so that the same one again allocates nothing.</summary>
    private Reason Remember(string other)
    {
        if (_lastFault.Reason is { } last && _lastFault.Child == _child && _lastFault.Other == other)
        {
            return last;
        }

        string child = $"odometry is of the frame {InputException.Quote(_child)}";
        string quoted = InputException.Quote(other);
        var reason = new Reason(Severity.Warning, configured is null
            ? $"{child}, which is not where {quoted} is; set model.base_frame to the frame of the commands"
            : $"{child}, which {FrameTree.StaticTopic} does not join level to model.base_frame, {quoted}");
        _lastFault = (_child, other, reason);
        return reason;
    }
}
