using System.Text.RegularExpressions;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>Finds the robot's sensors: the monitor's, or else those of a costmap's layers.</summary>
internal sealed partial class Sources
{
    private const string SourcesKey = "observation_sources";
    private const double LongestTimeout = 60;

    // The filter's own groups of parameters, whose names no set may have.
    private static readonly string[] TakenNames =
    [
        "alpha", "autostart", "bypass", "command", "disturbance", "dt", "fallback", "input", "markers", "model",
        "monitor", "nominal", "obstacles", "risk", "state",
    ];

    public Sources(Nav2Parameters nav2)
    {
        foreach (string source in nav2.Monitor.Texts(SourcesKey).Distinct())
        {
            AddFromMonitor(nav2.Monitor, source);
        }

        foreach (Nav2Node costmap in nav2.Costmaps.TakeWhile(_ => Sensors.Count == 0))
        {
            AddFromCostmap(costmap);
        }

        if (Sensors.Count == 0)
        {
            Sensors.Add(new Sensor("scan", Sensor.Scan, "scan") { IsGuess = true });
        }
    }

    public List<Sensor> Sensors { get; } = [];

    /// <summary>A sentence on each source that has no set.</summary>
    public List<string> LeftOut { get; } = [];

    /// <summary>A costmap publishes the costs 1 to 252 as 1 to 98, 253 as 99 and 254 as 100.</summary>
    private static long OccupancyOf(double cost) => cost switch
    {
        >= 254 => 100,
        >= 253 => 99,
        _ => Math.Max(1, (long)(1 + 97 * (cost - 1) / 251)),
    };

    private static void NoteLostOptions(Nav2Node monitor, string source, Sensor sensor)
    {
        if (monitor.Flag($"{source}.use_global_height") == true)
        {
            sensor.Notes.Add("use_global_height is not carried over: the heights are now in the base's frame.");
        }

        if (monitor.Number($"{source}.min_range") > 0)
        {
            sensor.Notes.Add("min_range is not carried over. If the sensor sees the robot itself, set ignore.");
        }

        if (monitor.Text($"{source}.transport_type") is not (null or "raw"))
        {
            sensor.Notes.Add("transport_type is not carried over: the topic must have plain PointCloud2 messages.");
        }
    }

    /// <summary>Carries over a zone only if the filter would ignore no more than the monitor did.</summary>
    private static void AddExclusionZones(Nav2Node monitor, string source, Sensor sensor)
    {
        string baseFrame = BaseDescription.BaseFrame(monitor);
        var zones = monitor.Texts($"{source}.exclusion_zones").Where(zone => monitor.Flag($"{zone}.enabled") == true);
        foreach (string zone in zones)
        {
            bool isOnBase = (monitor.Text($"{zone}.frame_id") ?? baseFrame) == baseFrame;
            bool hasHeights = monitor.Has($"{zone}.min_height") || monitor.Has($"{zone}.max_height");
            bool isPolygon = monitor.Text($"{zone}.type") is null or "polygon";
            bool fits = isOnBase && !hasHeights && isPolygon && sensor.Type != Sensor.OccupancyGrid;
            if (fits && monitor.Polygon($"{zone}.points") is string polygon)
            {
                sensor.Ignored.Add(polygon);
                sensor.Notes.Add($"The exclusion zone {zone} is now in ignore.");
            }
            else
            {
                sensor.Notes.Add($"The exclusion zone {zone} is not carried over, so its returns count. "
                    + $"ignore takes polygons in {baseFrame}, at all heights.");
            }
        }
    }

    // The defaults are the monitor's.
    private void AddFromMonitor(Nav2Node monitor, string source)
    {
        string kind = monitor.Text($"{source}.type") ?? "scan";
        string? type = kind switch
        {
            "scan" => Sensor.Scan,
            "pointcloud" => Sensor.PointCloud,
            "range" => Sensor.Range,
            "costmap" => Sensor.OccupancyGrid,
            _ => null,
        };
        if (monitor.Flag($"{source}.enabled") == false)
        {
            LeftOut.Add($"The source {source} is left out, since it is disabled.");
            return;
        }

        if (type is null)
        {
            LeftOut.Add($"The source {source} is left out, and its obstacles with it: the filter takes no '{kind}'.");
            return;
        }

        // A costmap has its own message on NAME_raw, and an OccupancyGrid on NAME.
        string topic = monitor.Topic($"{source}.topic") ?? "scan";
        bool isRawCostmap = type == Sensor.OccupancyGrid && topic.EndsWith("_raw", StringComparison.Ordinal);

        // With zero the monitor never times out, which the filter does not allow.
        double? timeout = monitor.Number($"{source}.source_timeout") ?? monitor.Number("source_timeout");
        var sensor = new Sensor(FreeName(source), type, isRawCostmap ? topic[..^"_raw".Length] : topic)
        {
            Timeout = timeout > 0 ? Math.Min(timeout.Value, LongestTimeout) : null,
            MinHeight = monitor.Number($"{source}.min_height") ?? 0.05,
            MaxHeight = monitor.Number($"{source}.max_height") ?? 0.5,
            Threshold = OccupancyOf(monitor.Number($"{source}.cost_threshold", NumberRange.Closed(0, 255)) ?? 253),
        };
        NoteLostOptions(monitor, source, sensor);
        AddExclusionZones(monitor, source, sensor);
        Sensors.Add(sensor);
    }

    private void AddFromCostmap(Nav2Node costmap)
    {
        foreach (string key in costmap.NamesEndingIn($".{SourcesKey}"))
        {
            string layer = key[..^(SourcesKey.Length + 1)];
            bool isListed = !costmap.Has("plugins") || costmap.Texts("plugins").Contains(layer);
            if (!isListed || costmap.Flag($"{layer}.enabled") == false)
            {
                continue;
            }

            var sources = costmap.Texts(key).SelectMany(text => text.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            foreach (string source in sources)
            {
                AddFromLayer(costmap, $"{layer}.{source}", source);
            }
        }
    }

    private void AddFromLayer(Nav2Node costmap, string group, string source)
    {
        string topic = costmap.Topic($"{group}.topic") ?? source;
        bool marksObstacles = costmap.Flag($"{group}.marking") ?? true;
        if (!marksObstacles || Sensors.Exists(sensor => sensor.Topic == topic))
        {
            return;
        }

        string type = costmap.Text($"{group}.data_type") == "PointCloud2" ? Sensor.PointCloud : Sensor.Scan;
        Sensors.Add(new Sensor(FreeName(source), type, topic)
        {
            MinHeight = costmap.Number($"{group}.min_obstacle_height") ?? 0,
            MaxHeight = costmap.Number($"{group}.max_obstacle_height") ?? 2,
            Notes = { $"From the costmap's {group}." },
        });
    }

    private string FreeName(string source)
    {
        string name = NotInAName().Replace(source, "_");
        while (!RosNames.IsToken(name) || TakenNames.Contains(name) || Sensors.Exists(other => other.Name == name))
        {
            name = $"sensor_{name}";
        }

        return name;
    }

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex NotInAName();
}
