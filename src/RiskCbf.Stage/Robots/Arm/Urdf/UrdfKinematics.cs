using System.Xml.Linq;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Reads the tree of links and joints out of a URDF.</summary>
internal static class UrdfKinematics
{
    public const int MaxLinks = 512;

    /// <exception cref="FormatException">It is no tree, or a commanded joint is missing or fixed.</exception>
    public static KinematicTree Read(XElement robot, IReadOnlyList<string> commanded)
    {
        // A macro that was not expanded would leave links out without a word.
        if (robot.Descendants().FirstOrDefault(IsXacro) is { } macro)
        {
            throw macro.Error($"has <xacro:{macro.Name.LocalName}>; a xacro file must be expanded first");
        }

        Dictionary<string, XElement> links = ByName(robot, "link");
        Dictionary<string, XElement> elements = ByName(robot, "joint");
        Joint[] joints = [.. elements.Values.Select(joint => ReadJoint(joint, links))];
        Dictionary<string, Joint> moving =
            joints.Where(joint => joint.Kind != JointKind.Fixed).ToDictionary(joint => joint.Name);
        if (commanded.FirstOrDefault(name => !moving.ContainsKey(name)) is { } missing)
        {
            throw new FormatException($"has no joint '{missing}' that moves");
        }

        foreach (Joint joint in moving.Values)
        {
            RequireSource(joint, moving, elements[joint.Name]);
        }

        string root = FindRoot(links.Keys, joints);
        return new KinematicTree(root, ParentsFirst(root, joints), commanded);
    }

    private static bool IsXacro(XElement element) => element.Name.NamespaceName.Contains("xacro");

    private static Dictionary<string, XElement> ByName(XElement robot, string kind)
    {
        Dictionary<string, XElement> found = [];
        foreach (XElement element in robot.Children(kind))
        {
            if (!found.TryAdd(element.Require("name"), element))
            {
                throw element.Error($"has the {kind} {InputException.Quote(element.Require("name"))} twice");
            }
        }

        return found.Count <= MaxLinks ? found : throw new FormatException($"has more than {MaxLinks} {kind}s");
    }

    private static Joint ReadJoint(XElement element, Dictionary<string, XElement> links)
    {
        string name = element.Require("name");
        JointKind kind = element.Require("type") switch
        {
            "fixed" => JointKind.Fixed,
            "revolute" or "continuous" => JointKind.Revolute,
            "prismatic" => JointKind.Prismatic,
            var type => throw element.Error($"has the joint '{name}' of the type {InputException.Quote(type)}, "
                + "but only revolute, continuous, prismatic and fixed joints are read"),
        };
        var joint = new Joint(name, kind, LinkOf("parent"), LinkOf("child")) { Origin = element.Origin() };
        if (kind == JointKind.Fixed)
        {
            return joint;
        }

        Vector3D axis = element.Child("axis").Vector("xyz") ?? Vector3D.UnitX;
        var (lower, upper, _) = UrdfLimits.HardLimits(element);
        bool isTooLong = kind == JointKind.Prismatic && Math.Max(-lower, upper) > UrdfValues.MaxValue;
        if (axis.Length < 1e-9 || !(upper - lower >= 0) || isTooLong)
        {
            throw element.Error($"gives the joint '{name}' the axis {axis} and the range from {lower} to {upper}");
        }

        return joint with { Axis = axis.Normalized, Lower = lower, Upper = upper, Mimic = ReadMimic(element) };

        string LinkOf(string end) => element.Child(end).Get("link") is { } link && links.ContainsKey(link)
            ? link
            : throw element.Error($"gives the joint '{name}' no {end} that is a link");
    }

    private static Mimic? ReadMimic(XElement joint) => joint.Child("mimic") is { } mimic
        ? new Mimic(mimic.Require("joint"), mimic.Number("multiplier") ?? 1, mimic.Number("offset") ?? 0)
        : null;

    private static void RequireSource(Joint joint, Dictionary<string, Joint> moving, XElement element)
    {
        Joint? source = joint;
        for (int steps = 0; source.Mimic is { } mimic; steps++)
        {
            if (steps == moving.Count || !moving.TryGetValue(mimic.Joint, out source))
            {
                throw element.Error($"has the joint '{joint.Name}' mimic {InputException.Quote(mimic.Joint)}, "
                    + "which leads to no joint that moves by itself");
            }
        }
    }

    private static string FindRoot(IEnumerable<string> links, Joint[] joints)
    {
        if (joints.CountBy(joint => joint.Child).FirstOrDefault(child => child.Value > 1).Key is { } shared)
        {
            throw new FormatException($"makes the link '{shared}' the child of two joints");
        }

        string[] roots = [.. links.Except(joints.Select(joint => joint.Child))];
        return roots is [var root]
            ? root
            : throw new FormatException($"must have one link without a parent, but has [{string.Join(", ", roots)}]");
    }

    private static List<Joint> ParentsFirst(string root, Joint[] joints)
    {
        List<Joint> ordered = [.. joints.Where(joint => joint.Parent == root)];
        for (int i = 0; i < ordered.Count; i++)
        {
            string link = ordered[i].Child;
            ordered.AddRange(joints.Where(joint => joint.Parent == link));
        }

        return ordered.Count == joints.Length ? ordered : throw new FormatException("has joints that form a circle");
    }
}
