using System.Globalization;
using System.Xml;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>Reads the joints' limits out of a URDF.</summary>
internal static class UrdfLimits
{
    private const int MaxCharacters = 16 << 20;

    /// <summary>The limits of the named joints, in that order.</summary>
    /// <exception cref="FormatException">The URDF is malformed, or lacks a joint or its limits.</exception>
    public static JointLimits[] Read(TextReader urdf, IReadOnlyList<string> joints)
    {
        Dictionary<string, JointLimits?> found;
        try
        {
            found = FindJoints(urdf, joints);
        }
        catch (XmlException error)
        {
            throw new FormatException($"is not XML: {error.Message}", error);
        }

        return [.. joints.Select(LimitsOf)];

        JointLimits LimitsOf(string joint)
        {
            if (!found.TryGetValue(joint, out JointLimits? limits))
            {
                throw new FormatException($"has no joint '{joint}'");
            }

            return limits ?? throw new FormatException($"gives the joint '{joint}' no limits");
        }
    }

    /// <summary>The joints that the URDF has. Limits are null where it should give some but does not.</summary>
    private static Dictionary<string, JointLimits?> FindJoints(TextReader urdf, IReadOnlyList<string> joints)
    {
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            MaxCharactersInDocument = MaxCharacters,
        };
        using var xml = XmlReader.Create(urdf, settings);
        Dictionary<string, JointLimits?> found = [];
        string? joint = null;
        bool isContinuous = false;
        while (xml.Read())
        {
            // Transmissions and ros2_control have joint elements too, but deeper down.
            if (xml is { NodeType: XmlNodeType.Element, Depth: 1 })
            {
                string? name = xml.GetAttribute("name");
                joint = xml.Name == "joint" && joints.Contains(name) ? name : null;
                isContinuous = xml.GetAttribute("type") == "continuous";
                if (joint is not null)
                {
                    found[joint] = isContinuous ? JointLimits.None : null;
                }
            }
            else if (xml is { NodeType: XmlNodeType.Element, Depth: 2, Name: "limit" } && joint is not null)
            {
                found[joint] = ReadLimit(xml, joint, isContinuous);
            }
        }

        return found;
    }

    private static JointLimits ReadLimit(XmlReader xml, string joint, bool isContinuous)
    {
        // CAD exporters write a speed of zero when none was entered.
        double velocity = ReadNumber(xml, joint, "velocity");
        double speed = velocity > 0 ? velocity : double.PositiveInfinity;
        if (isContinuous)
        {
            return JointLimits.None with { Speed = speed };
        }

        double lower = ReadNumber(xml, joint, "lower");
        double upper = ReadNumber(xml, joint, "upper");
        if (lower >= upper)
        {
            throw new FormatException($"gives the joint '{joint}' no room: from {lower} to {upper}");
        }

        return new JointLimits(lower, upper, speed);
    }

    /// <summary>URDF takes a missing attribute for zero.</summary>
    private static double ReadNumber(XmlReader xml, string joint, string attribute)
    {
        string text = xml.GetAttribute(attribute) ?? "0";
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || double.IsNaN(value))
        {
            throw new FormatException($"has {InputException.Quote(text)} as '{attribute}' of the joint '{joint}', "
                + "which is not a number; a xacro file must be expanded first");
        }

        return value;
    }
}
