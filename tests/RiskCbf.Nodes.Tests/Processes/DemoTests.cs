using System.Xml.Linq;

namespace RiskCbf.Nodes.Tests.Processes;

[Collection("processes")]
public sealed class DemoTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly TestGraph _graph = new("dds");

    public void Dispose()
    {
        _graph.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("half_space", "half_space")]
    [InlineData("polytope", "polytope")]
    [InlineData("polytope_standard", "polytope_standard")]
    [InlineData("ellipsoid", "ellipsoid_exact")]
    [InlineData("ellipsoid_bound", "ellipsoid_bound")]
    public void Three_processes_in_lockstep_reproduce_the_reference(string config, string reference)
    {
        string[][] rows = Run(config, "--noise", "none");
        Assert.Equal(["t", "x0", "x1", "u_nom0", "u0", "status", "h"], rows[0]);
        Reference.AssertClose(
            [.. Reference.PendulumRun($"{reference}.calm").SelectMany(row => row[..6])],
            [.. rows[1..].SelectMany(row => row.Where((_, column) => column != 5).Select(double.Parse))],
            1e-6);
        Assert.Contains("without the filter", XDocument.Load(_folder.PathOf("phase.svg")).Root!.Value);
    }

    [Fact]
    public void A_noisy_run_repeats_exactly_and_stays_inside()
    {
        string[][] first = Run("polytope");
        Assert.Equal(first, Run("polytope"));
        Assert.All(first[1..], row => Assert.True(double.Parse(row[6]) > 0));
        Assert.NotEqual(Reference.PendulumRun("polytope.calm")[1][1], double.Parse(first[2][1]), 1e-6);
    }

    [Fact]
    public void The_demos_bag_replays_to_the_commands_that_the_node_sent()
    {
        string[][] sent = Run("polytope");
        var replay = new Child(
            _graph, Child.Built("risk-cbf"),
            ["replay", Repository.PathOf("config/pendulum_polytope.yaml"), _folder.PathOf("run.mcap")]);
        Assert.Equal(0, replay.WaitForExit());
        Assert.Equal(
            sent[1..].Select(row => row[4..]),
            $"{replay.Output}".Split('\n').Select(line => line.Split(','))
                .Where(row => row is [not "t", _, _, _, _]).Select(row => row[1..4]));
    }

    [Fact]
    public void The_arm_hits_the_table_only_without_the_filter()
    {
        Child demo = RunArm(delay: "0.0");
        Assert.Contains("With the filter:    0 contacts", $"{demo.Output}");
        Assert.Contains("without the filter: 1 contacts", XDocument.Load(_folder.PathOf("arm.svg")).Root!.Value);
    }

    [Fact]
    public void The_arm_follows_its_commands_after_the_models_delay()
    {
        RunArm(delay: "0.04");
        string[] shoulder = [.. File.ReadLines(_folder.PathOf("joints.csv"))
            .Where(line => line.StartsWith("unfiltered", StringComparison.Ordinal))
            .Select(line => line.Split(',')[2])];
        Assert.Equal(3, Array.FindIndex(shoulder, position => position != shoulder[0]));
    }

    [Theory]
    [InlineData((int)Signal.Interrupt)]
    [InlineData((int)Signal.Terminate)]
    [InlineData((int)Signal.Kill)]
    public void An_interrupted_demo_leaves_no_process_behind(int signal)
    {
        Child demo = Start("polytope");
        Wait.Until(() => NodesOf(demo) == 5);
        demo.Send((Signal)signal);
        Assert.NotEqual(0, demo.WaitForExit());
        Wait.Until(() => NodesOf(demo) == 0);
    }

    private Child RunArm(string delay)
    {
        // One set, and long steps on a fast arm, keep the run short.
        string quick = _folder.Write("quick.yaml", $$"""
            safety_filter:
              ros__parameters:
                dt: 0.02
                alpha: 0.5
                risk: {epsilon: 0.05}
                disturbance: {stddev: [0.0, 0.0, 0.0]}
                model: {type: joints, joints: [shoulder, elbow, wrist], interface: velocity, urdf_file: arm.urdf}
                model.delay: {{delay}}
                safe_sets: [table]
                table: {type: workspace, min: [-.inf, -.inf, 0.0], max: [.inf, .inf, .inf], clearance: 0.005}
                state: {timeout: 10.0}
            """);
        _folder.Write("arm.urdf", File.ReadAllText(Repository.PathOf("urdf/arm.urdf")).Replace(".0\" eff", "0\" eff"));
        var demo = new Child(_graph, Child.Built("risk-cbf"), ["demo", quick, "--out", _folder.Root]);
        Assert.True(demo.WaitForExit() == 0, $"{demo.Output}");
        return demo;
    }

    private static int NodesOf(Child demo) => Directory.GetDirectories("/proc").Count(process =>
    {
        try
        {
            return File.ReadAllText($"{process}/cmdline")
                .Contains($"/risk_cbf_demo_{demo.Id}", StringComparison.Ordinal);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    });

    private Child Start(string config, params string[] options) => new(
        _graph,
        Child.Built("risk-cbf"),
        ["demo", Repository.PathOf($"config/pendulum_{config}.yaml"), "--out", _folder.Root, .. options]);

    private string[][] Run(string config, params string[] options)
    {
        Child demo = Start(config, [.. options, "--fast"]);
        Assert.True(demo.WaitForExit() == 0, $"{demo.Output}");
        return [.. File.ReadLines(_folder.PathOf("run.csv")).Select(line => line.Split(','))];
    }
}
