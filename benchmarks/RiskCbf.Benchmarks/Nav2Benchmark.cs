using System.Diagnostics;
using RiskCbf.Benchmarks.Nav2;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The shipped filter beside Nav2's collision monitor, whose executable <c>RISK_CBF_NAV2</c> names. Both run at once on
/// Cyclone DDS, half a period apart. They get the same topics, from bases that follow their commands in equal rooms.
/// </summary>
internal static class Nav2Benchmark
{
    private const string Ours = "filter";
    private const string Theirs = "monitor";
    private const string OnCyclone = "RMW_IMPLEMENTATION=rmw_cyclonedds_cpp";
    private const int WarmUpPeriods = 40;
    private const int MaxWarmUpPeriods = 400;

    // As nav2_bringup sets it up, but for base_shift_correction, with which it would wait for transforms.
    private static readonly string[] MonitorParameters =
    [
        $"base_frame_id:={BenchBase.Frame}", "odom_frame_id:=odom", "base_shift_correction:=false",
        "cmd_vel_in_topic:=cmd_vel_smoothed", "cmd_vel_out_topic:=cmd_vel", "enable_stamped_cmd_vel:=false",
        "transform_tolerance:=0.2", "source_timeout:=1.0", "stop_pub_timeout:=2.0",
        "polygons:=[approach]", "approach.type:=polygon", "approach.action_type:=approach",
        "approach.footprint_topic:=footprint", "approach.time_before_collision:=1.2",
        "approach.simulation_time_step:=0.1", "approach.min_points:=6", "approach.max_points:=5",
        "scan.type:=scan", "scan.topic:=scan",
        "camera.type:=pointcloud", "camera.topic:=points", "camera.min_height:=0.1", "camera.max_height:=1.0",
    ];

    private static readonly string[] CameraParameters =
    [
        "safe_sets:=[laser, camera]", "camera.type:=point_cloud", "camera.topic:=points", "camera.range_stddev:=0.01",
        "camera.min_height:=0.1", "camera.max_height:=1.0", "camera.timeout:=0.5",
    ];

    private static readonly string[] OwnTransforms = ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"];

    public static void Run(Report report, bool quick)
    {
        string? monitor = Environment.GetEnvironmentVariable("RISK_CBF_NAV2");
        if (string.IsNullOrEmpty(monitor))
        {
            foreach (string key in new[] { "latency_over_nav2", "cpu_over_nav2", "cloud_cpu_over_nav2" })
            {
                report.Add(key, "a base", null, "RISK_CBF_NAV2 does not name Nav2's collision_monitor");
            }

            return;
        }

        BenchmarkException.ThrowUnless(File.Exists(monitor), $"RISK_CBF_NAV2 is {monitor}, which is no file");
        string[] transports = Graph.WhyNoRcl is null ? ["dds", "rcl"] : ["dds"];
        foreach (string transport in transports)
        {
            foreach (Course course in new[] { Course.FreeSpace, Course.Braking, Course.Cloud })
            {
                Compare(report, monitor, transport, course, periods: quick ? 80 : 400);
            }
        }
    }

    private static void Compare(Report report, string monitor, string transport, Course course, int periods)
    {
        using var graph = new Graph("dds");
        var ours = new Contender(graph, Ours, StartFilter(graph, transport, course), course);
        var theirs = new Contender(graph, Theirs, StartMonitor(graph, monitor, course), course);
        for (int done = 0; done == 0 || !ours.IsDriving || !theirs.IsDriving; done += WarmUpPeriods)
        {
            BenchmarkException.ThrowUnless(done < MaxWarmUpPeriods, $"{course.Name}: a base does not move");
            Drive(graph, ours, theirs, WarmUpPeriods);
        }

        ours.StartMeasuring();
        theirs.StartMeasuring();
        Drive(graph, ours, theirs, periods);
        double ourCpu = ours.CpuSeconds / periods;
        double theirCpu = theirs.CpuSeconds / periods;

        string counts = $"{ours.Latencies.Count} and {theirs.Latencies.Count} of {periods} commands";
        double shareNeeded = course.Brakes ? 0.4 : 0.9;
        BenchmarkException.ThrowUnless(
            Math.Min(ours.Latencies.Count, theirs.Latencies.Count) >= shareNeeded * periods,
            $"{course.Name}: only {counts} got the answer that was expected");

        double ourLatency = Timing.Quantile(ours.Latencies, 0.5);
        double theirLatency = Timing.Quantile(theirs.Latencies, 0.5);
        string prefix = course.HasCamera ? "cloud_" : "";
        string workload = $"{course.Name}, {transport}";
        report.Add(
            $"{prefix}latency_over_nav2",
            workload,
            ourLatency / theirLatency,
            $"{Timing.Micro(ourLatency)} against {Timing.Micro(theirLatency)}; medians of {counts}");
        report.Add(
            $"{prefix}cpu_over_nav2",
            workload,
            ourCpu / theirCpu,
            $"{Timing.Micro(ourCpu)} against {Timing.Micro(theirCpu)} for each command");
    }

    /// <summary>
    /// The two never get their messages together. The second would find the processor awake and DDS in its caches.
    /// </summary>
    private static void Drive(Graph graph, Contender ours, Contender theirs, int periods)
    {
        const double SlotLength = Contender.Period / Contender.Slots;
        long start = Stopwatch.GetTimestamp();
        for (int slot = 0; slot < periods * Contender.Slots; slot++)
        {
            graph.SpinUntil(() => false, slot * SlotLength - Timing.SecondsSince(start));
            ours.RunSlot(slot);
            graph.SpinUntil(() => false, (slot + 0.5) * SlotLength - Timing.SecondsSince(start));
            theirs.RunSlot(slot + Contender.Slots / 2);
        }
    }

    private static Process StartFilter(Graph graph, string transport, Course course)
    {
        string[] arguments =
        [
            "--params-file", Repository.PathOf("config/mobile_base.yaml"),
            .. AsArguments([$"model.footprint:='{BenchBase.Footprint}'"]),
            .. AsArguments(course.HasCamera ? CameraParameters : []),
            "-r", "state:=odom", "-r", "nominal_command:=cmd_vel_smoothed", "-r", "command:=cmd_vel", .. OwnTransforms,
        ];
        string filter = Graph.Shipped(FilterSetup.NodeName);
        return graph.Start(
            ["env", OnCyclone, $"RISK_CBF_TRANSPORT={transport}", filter, .. Graph.RosArgs($"/{Ours}", arguments)]);
    }

    private static Process StartMonitor(Graph graph, string monitor, Course course)
    {
        string sources = course.HasCamera ? "[scan, camera]" : "[scan]";
        string[] arguments =
        [
            .. AsArguments([.. MonitorParameters, $"observation_sources:={sources}"]),
            "-r", "__node:=collision_monitor", .. OwnTransforms,
        ];
        Process process = graph.Start(["env", OnCyclone, monitor, .. Graph.RosArgs($"/{Theirs}", arguments)]);
        LifecycleClient.Activate(graph, $"{Graph.Space}/{Theirs}/collision_monitor");
        return process;
    }

    private static IEnumerable<string> AsArguments(string[] rules) => rules.SelectMany(rule => new[] { "-p", rule });
}
