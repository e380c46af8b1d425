using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Arm.Collision;

/// <summary>A rigid shape: a link, all the places where a link may be, or an obstacle.</summary>
/// <param name="Name">The link's or the obstacle's name.</param>
/// <param name="Frame">The frame that it moves with.</param>
/// <param name="Shape">Its shape, in that frame.</param>
internal sealed record Body(string Name, int Frame, HullTree Shape)
{
    /// <summary>For an obstacle: the pose of its shape in the root's frame.</summary>
    public Pose3D? FixedPose { get; init; }

    /// <summary>
    /// The variables of the passive joints that carry this link and no commanded joint, as a finger's.
    /// </summary>
    public int[] PassiveVariables { get; init; } = [];

    /// <summary>Whether the shape covers the whole range of those joints. It is used when one is not known.</summary>
    public bool IsEnvelope { get; init; }

    /// <summary>Its pose in the root's frame.</summary>
    public Pose3D PoseAt(JointConfiguration configuration) => FixedPose ?? configuration.Poses[Frame];

    /// <param name="errors">For each variable, how far it may be off. Zero if it is known.</param>
    public bool IsInUse(ReadOnlySpan<double> errors)
    {
        foreach (int variable in PassiveVariables)
        {
            if (errors[variable] > 0)
            {
                return IsEnvelope;
            }
        }

        return !IsEnvelope;
    }
}
