using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>Those of Nav2's nodes whose parameters say something of the robot.</summary>
internal sealed class Nav2Parameters
{
    /// <param name="paths">Later files override earlier ones.</param>
    public Nav2Parameters(string[] paths)
    {
        List<ParameterSection> sections = [.. paths.Select(ParameterFile.Load).SelectMany(file => file.Sections)];
        Monitor = new Nav2Node(sections, NameOfMonitor(sections));
        Smoother = new Nav2Node(sections, "velocity_smoother");
        Controller = new Nav2Node(sections, "controller_server");
        Navigator = new Nav2Node(sections, "bt_navigator");
        Costmaps = [new Nav2Node(sections, "local_costmap"), new Nav2Node(sections, "global_costmap")];

        bool describesRobot = Monitor.Has("polygons")
            || Monitor.Has("observation_sources")
            || Smoother.Has("max_velocity")
            || Costmaps.Any(costmap => costmap.Has("footprint") || costmap.Has("robot_radius"));
        if (!describesRobot)
        {
            throw new InputException($"{string.Join(", ", paths)}: found no parameters of Nav2's collision_monitor, "
                + "velocity_smoother or costmaps. Give the file that you pass to Nav2 as params_file");
        }
    }

    public Nav2Node Monitor { get; }

    public Nav2Node Smoother { get; }

    public Nav2Node Controller { get; }

    public Nav2Node Navigator { get; }

    /// <summary>The local one first.</summary>
    public IReadOnlyList<Nav2Node> Costmaps { get; }

    /// <summary>It may have been renamed. The collision detector has zones too, but takes no commands.</summary>
    private static string NameOfMonitor(List<ParameterSection> sections)
    {
        ParameterSection? monitor = sections.Find(section => section.Nodes.NamesANode
            && section.SetsNameStartingWith("polygons")
            && section.SetsNameStartingWith("cmd_vel_"));
        return monitor?.Nodes.Name ?? "collision_monitor";
    }
}
