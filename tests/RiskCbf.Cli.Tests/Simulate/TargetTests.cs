using System.Text.Json.Nodes;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Simulate;

public sealed class TargetTests : IDisposable
{
    private static readonly string[] Pressed = ["--start", "0.9", "--nominal", "0.05", "--duration", "5"];

    private readonly TemporaryFolder _folder = new();

    private string Wall => _folder.Write("wall.yaml", """
        /**:
          ros__parameters:
            dt: 0.1
            alpha: 0.5
            risk: {measure: expectation}
            disturbance: {stddev: [0.01]}
            model: {type: linear, a: [1.0], b: [1.0]}
            safe_sets: [wall]
            wall: {type: half_space, normal: [-1.0], offset: 1.0}
        """);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("gaussian")]
    [InlineData("student_t")]
    public void The_file_that_is_printed_meets_the_target_on_other_seeds_without_being_far_too_careful(string noise)
    {
        var outcome = Outcome.Of(["simulate", Wall, .. Pressed, "--noise", noise, "--target", "0.05"]);
        Assert.Equal(0, outcome.Code);
        Assert.Contains("On fresh seeds", outcome.Output);

        string tuned = _folder.Write("tuned.yaml", outcome.Output);
        JsonNode result = Json([Wall, tuned, .. Pressed, "--noise", noise, "--runs", "4000", "--seed", "77"]);
        Assert.InRange((double)result["unsafe_runs"]! / 4000, 0.002, 0.05);
    }

    [Fact]
    public void A_stricter_target_changes_commands_more_and_too_few_runs_are_raised()
    {
        JsonNode loose = Json([Wall, .. Pressed, "--target", "0.3"]);
        JsonNode strict = Json([Wall, .. Pressed, "--target", "0.03", "--runs", "10"]);
        Assert.True((double)strict["mean_correction"]! > (double)loose["mean_correction"]!);
        Assert.InRange((double)strict["unsafe_share_interval"]![1]!, 0, 0.03);
    }

    [Fact]
    public void The_answer_does_not_depend_on_the_threads()
    {
        string[] arguments = ["simulate", Wall, .. Pressed, "--target", "0.2", "--threads"];
        Assert.Equal(Outcome.Of([.. arguments, "1"]), Outcome.Of([.. arguments, "5"]));
    }

    [Theory]
    [InlineData("0.9", "twice as wide", "-p", "disturbance.mean:=[0.03]", "-p", "input.min:=[-0.02]")]
    [InlineData("1.1", "Start inside")]
    public void If_nothing_reaches_the_target_it_prints_no_file_and_says_what_would_help(
        string start, string advice, params string[] rules)
    {
        var outcome = Outcome.Of(
            ["simulate", Wall, "--start", start, "--nominal", "0.05", "--duration", "5", "--target", "0.1", .. rules]);
        Assert.Equal((1, ""), (outcome.Code, outcome.Output));
        Assert.Contains(advice, outcome.Messages);
    }

    [Theory]
    [InlineData("--target", "0")]
    [InlineData("--target", "1")]
    [InlineData("--target", "5")]
    [InlineData("--target", "NaN")]
    [InlineData("--target", "0.1", "--sweep", "alpha")]
    public void A_bad_target_is_refused_by_name(params string[] options) =>
        Outcome.Of(["simulate", Wall, .. Pressed, .. options]).AssertRefused("--target");

    private static JsonNode Json(string[] arguments)
    {
        var outcome = Outcome.Of(["simulate", .. arguments, "--json"]);
        Assert.True(outcome.Code == 0, outcome.Messages);
        return JsonNode.Parse(outcome.Output)!;
    }
}
