using RiskCbf.Arm;
using RiskCbf.Arm.Conditions;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Stage.Robots.Arm.Urdf;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// Draws the links, the obstacles, and a line between each pair of bodies that is near. The control thread records
/// only when the lock is free, so it never waits for the thread that draws.
/// </summary>
internal sealed class ArmMarkers
{
    private const int MaxPairs = 32;
    private const double LinesPerReach = 600;

    private readonly Lock _lock = new();
    private readonly double[] _variables = new double[UrdfKinematics.MaxLinks];
    private readonly Vector3D[] _nearestPoints = new Vector3D[2 * MaxPairs];
    private int _nearestCount;
    private ArmRobot? _recorded;
    private ArmRobot? _drawn;
    private ArmDrawing? _drawing;

    /// <summary>For the control thread, after each state.</summary>
    public void RecordPosition(ArmRobot robot, ArmMemory memory, ReadOnlySpan<double> position)
    {
        if (robot.Arm.Geometry?.Tree is not { } tree || !_lock.TryEnter())
        {
            return;
        }

        position.CopyTo(_variables);
        for (int variable = position.Length; variable < tree.Variables.Count; variable++)
        {
            double passive = memory.PassivePosition(tree.Variables[variable]);
            var (lower, upper) = tree.RangeOf(variable);
            _variables[variable] = double.IsNaN(passive) ? (lower + upper) / 2 : passive;
        }

        _recorded = robot;
        _lock.Exit();
    }

    /// <summary>For the control thread, after a step.</summary>
    public void RecordNearestPairs(ArmFilter filter)
    {
        if (filter.Collisions is null || !_lock.TryEnter())
        {
            return;
        }

        _nearestCount = 0;
        foreach (CollisionBarrier barrier in filter.Collisions.InUse)
        {
            bool isNear = barrier.IsMeasuredAtStart && barrier.Value < CollisionBarriers.NearContact;
            if (isNear && _nearestCount < _nearestPoints.Length)
            {
                (_nearestPoints[_nearestCount], _nearestPoints[_nearestCount + 1]) = barrier.NearestPoints(filter.Path);
                _nearestCount += 2;
            }
        }

        _lock.Exit();
    }

    /// <summary>For the background thread.</summary>
    public void Draw(MarkerFactory addMarker)
    {
        lock (_lock)
        {
            if (_recorded?.Arm.Geometry is not { } geometry)
            {
                return;
            }

            if (_drawing is null || _drawn != _recorded)
            {
                _drawing = new ArmDrawing(geometry, _recorded.Options);
                _drawn = _recorded;
            }

            _drawing.Move(_variables.AsSpan(0, geometry.Tree.Variables.Count));
            double width = _drawing.Reach / LinesPerReach;
            Add("links", width, (0.1f, 0.6f, 0.9f), _drawing.Links);
            Add("obstacles", 2 * width, (0.6f, 0.6f, 0.6f), _drawing.Obstacles);
            Add("workspace", 2 * width, (0.1f, 0.7f, 0.2f), _drawing.Workspace);
            Add("nearest_pairs", 4 * width, (0.9f, 0.1f, 0.1f), _nearestPoints.AsSpan(0, _nearestCount));

            void Add(string name, double size, (float, float, float) color, ReadOnlySpan<Vector3D> ends) =>
                Fill(addMarker(name, Marker.LINE_LIST, size, color), geometry.Tree, ends);
        }
    }

    private static void Fill(Marker marker, KinematicTree tree, ReadOnlySpan<Vector3D> ends)
    {
        foreach (Vector3D end in ends)
        {
            Point point = marker.Points.Add();
            (point.X, point.Y, point.Z) = end;
        }

        // The URDF may come after the default of markers.frame was settled.
        marker.Header.FrameId = tree.RootLink;
        marker.Action = ends.IsEmpty ? Marker.DELETE : Marker.ADD;
    }
}
