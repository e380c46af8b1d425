using System.Xml.Linq;
using RiskCbf.Arm.Collision;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Reads from MoveIt's semantic description which pairs of links need no check.</summary>
internal static class Srdf
{
    /// <summary>
    /// As in MoveIt, a pair's own entry overrules a link's default, and disabling overrules enabling.
    /// </summary>
    /// <exception cref="FormatException">The SRDF is bad.</exception>
    public static HashSet<LinkPair> DisabledPairs(string text, IEnumerable<string> links)
    {
        XElement robot = Xml.Parse(text, "robot");
        HashSet<LinkPair> disabled =
        [
            .. from link in robot.Children("disable_default_collisions").Select(e => e.Require("link")).Intersect(links)
               from other in links
               select new LinkPair(link, other),
        ];
        disabled.ExceptWith(robot.Children("enable_collisions").Select(PairIn));
        disabled.UnionWith(robot.Children("disable_collisions").Select(PairIn));
        return disabled;
    }

    private static LinkPair PairIn(XElement element) => new(element.Require("link1"), element.Require("link2"));
}
