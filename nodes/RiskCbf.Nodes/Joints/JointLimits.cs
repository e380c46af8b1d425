using System.Globalization;
using System.Xml;

namespace RiskCbf.Nodes.Joints;

/// <summary>One joint's range and top speed. An infinite value is no limit.</summary>
internal readonly record struct JointLimits(double Lower, double Upper, double Speed)
{
    public const int MaxUrdfCharacters = 16 << 20;

    public static JointLimits None => new(double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>The limits of the named joints, in that order.</summary>
    /// <exception cref="FormatException">The URDF is malformed, or lacks a joint or its limits.</exception>
    public static JointLimits[] FromUrdf(TextReader urdf, IReadOnlyList<string> joints)
    {
        Dictionary<string, JointLimits?> found = [];
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            MaxCharactersInDocument = MaxUrdfCharacters,
        };
        try
        {
            using var xml = XmlReader.Create(urdf, settings);
            string? joint = null, type = null;
            while (xml.Read())
            {
                // Transmissions and ros2_control have joint elements too, but deeper down.
                if (xml is { NodeType: XmlNodeType.Element, Depth: 1 })
                {
                    type = xml.GetAttribute("type");
                    joint = xml.Name == "joint" && xml.GetAttribute("name") is { } name && joints.Contains(name)
                        ? name
                        : null;
                    if (joint is not null)
                    {
                        found[joint] = type == "continuous" ? None : null;
                    }
                }
                else if (xml is { NodeType: XmlNodeType.Element, Depth: 2, Name: "limit" } && joint is not null)
                {
                    found[joint] = ReadLimit(xml, joint, type);
                }
            }
        }
        catch (XmlException error)
        {
            throw new FormatException($"is not XML: {error.Message}", error);
        }

        return [.. joints.Select(joint => !found.TryGetValue(joint, out JointLimits? limits)
            ? throw new FormatException($"has no joint '{joint}'")
            : limits ?? throw new FormatException($"gives the joint '{joint}' no limits"))];
    }

    /// <summary>The tighter of each pair of limits.</summary>
    public JointLimits Within(JointLimits other) =>
        new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper), Math.Min(Speed, other.Speed));

    private static JointLimits ReadLimit(XmlReader xml, string joint, string? type)
    {
        // URDF takes a missing end of the range for zero. CAD exporters write a speed of zero when none was entered.
        double speed = Number("velocity") is > 0 and var given ? given : double.PositiveInfinity;
        JointLimits limits = type == "continuous"
            ? None with { Speed = speed }
            : new(Number("lower"), Number("upper"), speed);
        return limits.Lower < limits.Upper
            ? limits
            : throw new FormatException($"gives the joint '{joint}' no room: from {limits.Lower} to {limits.Upper}");

        double Number(string attribute) => xml.GetAttribute(attribute) is not { } text ? 0
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && !double.IsNaN(value) ? value
            : throw new FormatException($"has {InputException.Quote(text)} as '{attribute}' of the joint '{joint}', "
                + "which is not a number; a xacro file must be expanded first");
    }
}
