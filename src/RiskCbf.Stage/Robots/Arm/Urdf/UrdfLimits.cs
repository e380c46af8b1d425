using System.Globalization;
using System.Xml.Linq;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Reads the joints' limits out of a URDF. Nothing else in it need make sense.</summary>
internal static class UrdfLimits
{
    /// <summary>The limits of the named joints, in that order.</summary>
    /// <exception cref="FormatException">The URDF lacks a joint or its limits.</exception>
    public static JointLimits[] Read(XElement robot, IReadOnlyList<string> joints) => [.. joints.Select(name =>
    {
        // Transmissions and ros2_control have joint elements too, but deeper down.
        XElement joint = robot.Children("joint").LastOrDefault(joint => joint.Get("name") == name)
            ?? throw new FormatException($"has no joint '{name}'");
        JointLimits limits = HardLimits(joint).Intersect(SoftLimits(joint));
        return limits.Lower < limits.Upper
            ? limits
            : throw joint.Error($"gives the joint '{name}' no room: from {limits.Lower} to {limits.Upper}");
    })];

    /// <summary>What the mechanism allows. URDF takes a missing attribute for zero.</summary>
    public static JointLimits HardLimits(XElement joint)
    {
        bool isContinuous = joint.Get("type") == "continuous";
        if (joint.Child("limit") is not { } limit)
        {
            return isContinuous
                ? JointLimits.None
                : throw joint.Error($"gives the joint '{joint.Get("name")}' no limits");
        }

        // CAD exporters write a speed of zero when none was entered.
        double speed = Read(limit, "velocity") is > 0 and { } velocity ? velocity : double.PositiveInfinity;
        return isContinuous
            ? JointLimits.None with { Speed = speed }
            : new JointLimits(Read(limit, "lower") ?? 0, Read(limit, "upper") ?? 0, speed);
    }

    private static JointLimits SoftLimits(XElement joint)
    {
        if (joint.Child("safety_controller") is not { } soft || joint.Get("type") == "continuous")
        {
            return JointLimits.None;
        }

        // Two zeros are what exporters write when none were entered.
        double lower = Read(soft, "soft_lower_limit") ?? JointLimits.None.Lower;
        double upper = Read(soft, "soft_upper_limit") ?? JointLimits.None.Upper;
        return lower == 0 && upper == 0 ? JointLimits.None : JointLimits.None with { Lower = lower, Upper = upper };
    }

    private static double? Read(XElement element, string attribute)
    {
        if (element.Get(attribute) is not { } text)
        {
            return null;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || double.IsNaN(value))
        {
            throw element.Error($"has {InputException.Quote(text)} as '{attribute}' of the joint "
                + $"'{element.Parent.Get("name")}', which is not a number; a xacro file must be expanded first");
        }

        return value;
    }
}
