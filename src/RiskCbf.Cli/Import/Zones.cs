using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>Says what becomes of the monitor's zones. The filter works out the room that it needs instead.</summary>
internal static class Zones
{
    private const string ActionSuffix = ".action_type";

    /// <summary>One sentence or more for each zone that the file defines.</summary>
    public static IEnumerable<string> Describe(Nav2Node monitor)
    {
        string[] listed = monitor.Texts("polygons");
        var defined = monitor.NamesEndingIn(ActionSuffix).Select(name => name[..^ActionSuffix.Length]);
        foreach (string zone in listed.Union(defined))
        {
            string action = monitor.Text(zone + ActionSuffix) ?? "no action";
            string fate = listed.Contains(zone)
                ? Fate(monitor, zone, action)
                : "left out, since it is not in 'polygons'.";
            yield return $"{zone} ({action}): {fate}";
        }
    }

    /// <summary>The zones in use that stand for the robot's own outline.</summary>
    public static IEnumerable<string> Approaching(Nav2Node monitor) => monitor.Texts("polygons")
        .Where(zone => IsEnabled(monitor, zone) && monitor.Text(zone + ActionSuffix) == "approach");

    private static bool IsEnabled(Nav2Node monitor, string zone) => monitor.Flag($"{zone}.enabled") ?? true;

    private static string Fate(Nav2Node monitor, string zone, string action)
    {
        if (!IsEnabled(monitor, zone))
        {
            return "left out, since it is disabled.";
        }

        string fate = action switch
        {
            "approach" => "replaced by the filter's own check of the footprint along its stopping path.",
            "stop" => "dropped. The base now stops where its footprint and its stopping distance require, which may be "
                + "closer. For a fixed clearance, raise model.footprint_padding.",
            "slowdown" => "dropped. The speed now follows the room that is left. To slow down earlier, raise "
                + "time_constant.",
            "limit" => "dropped, and its speed limits with it. The speed now follows the room that is left. For a "
                + "limit that holds everywhere, lower input.max and raise input.min.",
            _ => "dropped. It did not change any command.",
        };
        if (monitor.Text($"{zone}.type") == "velocity_polygon")
        {
            fate += " Its shapes for each velocity are not needed, since the stopping path grows with the speed.";
        }

        if (monitor.Topic($"{zone}.polygon_sub_topic") is string topic)
        {
            fate += $" Nothing listens to {topic} any more.";
        }

        if (action == "approach" && monitor.Topic($"{zone}.footprint_topic") is string footprint)
        {
            fate += $" If the footprint changes while the robot runs, set model.footprint_topic to {footprint}.";
        }

        return fate + PointsNeeded(monitor, zone);
    }

    private static string PointsNeeded(Nav2Node monitor, string zone)
    {
        // Humble names the most points that are tolerated, and later distributions the fewest that count.
        double? points = monitor.Number($"{zone}.min_points", NumberRange.NonNegative)
            ?? monitor.Number($"{zone}.max_points", NumberRange.NonNegative) + 1;
        return points > 1 ? $" It took {points} points, and now one return counts: see obstacles.min_returns." : "";
    }
}
