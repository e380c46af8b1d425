using System.Text.RegularExpressions;
using RiskCbf.Ros.Transports.Rcl;

namespace RiskCbf.Nodes.Tests.Processes;

/// <summary>Runs <c>ros2 launch</c> of the sourced workspace, as in <c>colcon test</c>.</summary>
[Collection("processes")]
[Trait("Category", "rcl")]
public sealed partial class LaunchTests : IDisposable
{
    private readonly TestGraph _graph = new("rcl") { Environment = { ["PYTHONUNBUFFERED"] = "1" } };

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void A_filter_that_was_killed_comes_back_in_its_place_and_one_that_was_told_to_stop_does_not()
    {
        Child launch = Launch(Repository.PathOf("config/pendulum_polytope.yaml"));
        foreach (var (life, signal) in new[] { Signal.Kill, Signal.Kill, Signal.Interrupt }.Index())
        {
            Wait.Until(() => $"{launch.Output}".Split($"into {_graph.Namespace}/motor").Length > life + 1);
            Child.Send(Started(launch)[life], signal);
        }

        launch.WaitForExit();
        Assert.Equal(3, Started(launch).Length);
    }

    [Fact]
    public void A_filter_that_refused_its_parameters_is_not_started_again()
    {
        Child launch = Launch("no_such_file.yaml");
        Assert.Equal(1, launch.WaitForExit());
        Assert.Contains("exit code 2", $"{launch.Output}");
        Assert.Single(Started(launch));
    }

    [Theory]
    [InlineData("safety_filter", "cart.yaml")]
    [InlineData("mobile_base", "mobile_base.yaml")]
    [InlineData("pendulum", "pendulum_ellipsoid")]
    public void Every_launch_file_takes_the_name_of_a_shipped_file_and_fails_on_a_refused_one(string file, string name)
    {
        Child shipped = Start(file, $"config:={name}");
        Wait.Until(() => shipped.Output.Contains("Filtering"));

        Child refused = Start(file, "config:=no_such_file.yaml");
        Assert.Equal(1, refused.WaitForExit());
        Assert.Contains("no_such_file.yaml: no such file", $"{refused.Output}");
    }

    private static int[] Started(Child launch) =>
        [.. ProcessStarted().Matches($"{launch.Output}").Select(match => int.Parse(match.Groups[1].Value))];

    [GeneratedRegex(@"process started with pid \[(\d+)\]")]
    private static partial Regex ProcessStarted();

    private Child Launch(string config) =>
        Start("safety_filter", $"config:={config}", "respawn:=true", "command_topic:=motor");

    private Child Start(string file, params string[] arguments)
    {
        Assert.SkipUnless(
            (Environment.GetEnvironmentVariable("AMENT_PREFIX_PATH") ?? "").Split(':')
                .Any(prefix => File.Exists($"{prefix}/lib/{Shim.FileName}")),
            "No ROS 2 workspace with this package is sourced.");
        string path = Repository.PathOf($"launch/{file}.launch.py");
        return new Child(_graph, "ros2", ["launch", path, $"namespace:={_graph.Namespace}", .. arguments]);
    }
}
