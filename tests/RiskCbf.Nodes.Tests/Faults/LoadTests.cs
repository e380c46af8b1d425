using RiskCbf.Nodes.Tests.Processes;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>The native filter under load, with every command that it publishes rechecked.</summary>
[Collection("processes")]
public sealed class LoadTests : IDisposable
{
    private const double FlatMegabytes = 2;

    private static readonly string[] Arguments =
    [
        "--params-file",
        Repository.PathOf("config/pendulum_polytope.yaml"),
        "-p",
        "state.timeout:=2",
        "-p",
        "nominal.timeout:=2",
    ];

    private readonly TestGraph _graph = new("dds");

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void At_a_kilohertz_every_command_is_right_nothing_is_collected_and_memory_is_flat()
    {
        Child filter = Child.Node(_graph, "safety_filter", Arguments);
        var driver = new Driver(_graph.CreateNode("driver"));
        string collections = Collections(driver);
        driver.Stream(2000, 1000);
        double megabytes = filter.ResidentMegabytes;
        driver.Stream(Soak.Commands, 1000);
        driver.Ask();

        Soak.Report($"{Soak.Commands} commands at 1 kHz: {driver.Answers} answers, {driver.Corrections} corrected, "
            + $"{driver.Unprompted.All} unprompted; resident {megabytes:F1} MB, then {filter.ResidentMegabytes:F1} MB");
        Assert.InRange(filter.ResidentMegabytes - megabytes, double.NegativeInfinity, FlatMegabytes);
        Assert.InRange(driver.Corrections, 1, driver.Answers - 1);
        Assert.Equal(collections, Collections(driver));
    }

    [Fact]
    public void A_flood_builds_no_queue_and_the_newest_command_is_answered()
    {
        Child filter = Child.Node(_graph, "safety_filter", Arguments);
        var driver = new Driver(_graph.CreateNode("driver"));
        driver.Stream(2000, 10_000);
        double megabytes = filter.ResidentMegabytes;
        driver.Stream(Soak.Times(20_000), 10_000);

        // A filter that queued would answer all of these when it wakes.
        driver.Stream(1, 10);
        long before = driver.Answers;
        filter.Send(Signal.Freeze);
        driver.Stream(2000, 10_000);
        filter.Send(Signal.Continue);
        driver.Stream(10, 100);
        driver.Ask();

        Soak.Report(
            $"{Soak.Times(20_000)} commands at 10 kHz: resident {megabytes:F1} MB, then "
            + $"{filter.ResidentMegabytes:F1} MB; "
            + $"of 2000 sent while it was frozen and 11 after, it answered {driver.Answers - before}");
        Assert.InRange(driver.Answers - before, 1, 1999);
        Assert.InRange(filter.ResidentMegabytes - megabytes, double.NegativeInfinity, FlatMegabytes);
    }

    [Fact]
    public async Task A_blocked_console_a_frozen_subscriber_and_a_storm_of_changes_hold_up_no_command()
    {
        // The log goes into a pipe that is already full and that nobody reads.
        _ = new Child(_graph, "/bin/sh", [
            "-c", "{ head -c 65536 /dev/zero; exec \"$@\" 2>&1; } | sleep 3600", "sh", Child.Built("safety_filter"),
            .. _graph.CommandLine(Arguments),
        ]);
        var slow = new Child(
            _graph, Child.Built("fastdds_peer"), _graph.Environment["ROS_DOMAIN_ID"], _graph.Namespace, "listen");
        Wait.Until(() => slow.Output.Contains("listening"));
        slow.Send(Signal.Freeze);

        var driver = new Driver(_graph.CreateNode("driver"));
        int changes = Soak.Times(20) * 50;
        Task storm = Task.Factory.StartNew(() => Storm(changes), TaskCreationOptions.LongRunning);
        while (!storm.IsCompleted || driver.Answers < Soak.Times(2000))
        {
            driver.Ask();
        }

        await storm;
        Soak.Report(
            $"{changes} parameter changes, a blocked console and a frozen subscriber: {driver.Answers} commands "
                + $"answered one by one, the slowest in {1000 * driver.LongestRoundTrip:F1} ms");
    }

    /// <summary>The weight of a single input does not change the answer, but each change builds a new filter.</summary>
    private void Storm(int changes)
    {
        foreach (int[] batch in Enumerable.Range(1, changes).Chunk(250))
        {
            // One value in each request is refused, so that the others are applied one by one.
            var request = new SetParametersRequest();
            foreach (var (name, value) in batch.Select(k => ("input.weights", (object)new[] { 1.0 + k }))
                .Append(("alpha", 7.0)))
            {
                request.Parameters.Add(new ParameterMessage { Name = name });
                request.Parameters[^1].Value.CopyFrom(ParameterMessages.FromValue(value));
            }

            var response =
                _graph.Call<SetParametersRequest, SetParametersResponse>("safety_filter/set_parameters", request);
            Assert.Equal(batch.Length, response.Results.Count(result => result.Successful));
        }
    }

    /// <summary>Listens to /diagnostics for one report only, since making reports allocates.</summary>
    private string Collections(Driver driver)
    {
        using Node listener = _graph.CreateNode("listener");
        string? count = null;
        listener.CreateSubscription<DiagnosticArray>("/diagnostics", report =>
            count ??=
                report.Status.Where(status => status.HardwareId.StartsWith(_graph.Namespace, StringComparison.Ordinal))
                    .SelectMany(status => status.Values)
                    .FirstOrDefault(value => value.Key == "garbage collections")?.Value);
        listener.SpinUntil(() =>
        {
            driver.Ask();
            return count is not null;
        });
        return count!;
    }
}
