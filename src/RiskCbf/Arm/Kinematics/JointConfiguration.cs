using RiskCbf.Arm.Geometry;

namespace RiskCbf.Arm.Kinematics;

/// <summary>The positions of all joints, and the frames' poses, which are worked out when first needed.</summary>
/// <param name="commanded">The number of commanded joints.</param>
/// <param name="tree">Null for an arm of which only the joints are known.</param>
internal sealed class JointConfiguration(int commanded, KinematicTree? tree)
{
    private readonly double[] _variables = new double[tree?.Variables.Count ?? commanded];
    private readonly Pose3D[] _poses = new Pose3D[tree?.Frames.Count ?? 0];
    private bool _hasPoses;

    /// <summary>Configurations that are usually close share a slot of a <see cref="DistanceSearch"/>.</summary>
    public int Slot { get; init; }

    public ReadOnlySpan<double> Variables => _variables;

    /// <summary>The positions of the commanded joints.</summary>
    public ReadOnlySpan<double> Commanded => _variables.AsSpan(0, commanded);

    public ReadOnlySpan<Pose3D> Poses
    {
        get
        {
            if (!_hasPoses)
            {
                tree!.Forward(_variables, _poses);
                _hasPoses = true;
            }

            return _poses;
        }
    }

    /// <summary>The variables, for the caller to change at once.</summary>
    public Span<double> Edit()
    {
        _hasPoses = false;
        return _variables;
    }
}
