using RiskCbf.Arm.Kinematics;
using RiskCbf.Numerics;

namespace RiskCbf.Arm.Motion;

/// <summary>Half-spaces in joint space that waypoints of the path must lie in: <c>normal · q ≥ bound</c>.</summary>
internal sealed class PathConstraints(int joints)
{
    /// <summary>Further constraints are dropped. That is safe, since each command is checked by itself.</summary>
    public const int Capacity = 128;

    private readonly double[] _normals = new double[Capacity * joints];
    private readonly double[] _bounds = new double[Capacity];
    private readonly Waypoint[] _waypoints = new Waypoint[Capacity];

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    public ReadOnlySpan<double> Normal(int constraint) => _normals.AsSpan(constraint * joints, joints);

    public Waypoint WaypointOf(int constraint) => _waypoints[constraint];

    public double Bound(int constraint) => _bounds[constraint];

    /// <summary>Adds a barrier's tangent plane: <c>gradient · (q − at) ≥ rise</c>.</summary>
    public void Add(Waypoint waypoint, ReadOnlySpan<double> gradient, JointConfiguration at, double rise)
    {
        if (Count < Capacity)
        {
            gradient.CopyTo(_normals.AsSpan(Count * joints));
            _bounds[Count] = Dense.Dot(gradient, at.Commanded) + rise;
            _waypoints[Count] = waypoint;
            Count++;
        }
    }
}
