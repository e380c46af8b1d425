using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Check;

public sealed class BackupCheckTests : IDisposable
{
    private const string Cart = """
        safety_filter:
          ros__parameters:
            dt: 0.1
            alpha: 0.9
            risk: {epsilon: 0.05}
            disturbance: {stddev: [0.001, 0.01]}
            model: {type: expression, states: [p, v], inputs: [force], derivative: [v, force/2]}
            input: {min: [-6.0], max: [6.0]}
            fallback: {command: [0.0]}
            safe_sets: [fence]
            fence: {type: box, min: [-30.0, -.inf], max: [30.0, .inf]}

        """;

    private const string GoodBackup = "backup: {policy: [-2*v/dt], horizon: 6}";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_plant_that_needs_a_backup_is_given_one_that_passes()
    {
        Outcome without = Outcome.Of("check", "--strict", File(""));
        Assert.Equal(2, without.Code);
        string suggestion = Regex.Match(without.Output, @"backup: \{.*\}").Value;
        Assert.Contains("\"-2*v/dt\"", suggestion);

        Outcome with = Outcome.Of("check", "--strict", File(suggestion));
        Assert.Equal((0, ""), (with.Code, with.Messages));
    }

    [Theory]
    [InlineData("-2*v/dt", 2.0, "backup_not_at_rest", "Make the horizon longer")]
    [InlineData("-0.1*v", 6.0, "backup_not_at_rest", "does not come to rest")]
    [InlineData("0", 6.0, "backup_not_at_rest", "Check that it brakes")]
    [InlineData("-6*v/abs(v)", 6.0, "fallback_state", "not finite")]
    [InlineData("-6*sign(v)", 6.0, "backup_chatters", "Lower the gain")]
    public void A_bad_policy_is_named(string policy, double horizon, string kind, string words)
    {
        string file = File($"backup: {{policy: ['{policy}'], horizon: {horizon}}}");
        JsonArray findings = JsonNode.Parse(Outcome.Of("check", file, "--json").Output)!["findings"]!.AsArray();
        Assert.Contains(findings, each => (string?)each!["kind"] == kind && $"{each["message"]}".Contains(words));
    }

    [Fact]
    public void The_region_is_drawn_with_the_fast_states_near_a_wall_left_out()
    {
        string picture = _folder.PathOf("region.svg");
        string output = Outcome.Of("check", File(GoodBackup), "--picture", picture).Output;
        string[] rows = [.. output.Split('\n').Where(line => line.Contains(" |")).Select(line => line.Split('|')[1])];
        Assert.Matches(@"^ +#+\.{20,}$", rows[2]);
        Assert.Matches(@"^ +\.{20,}#+$", rows[^3]);
        Assert.Contains("too late to brake", System.IO.File.ReadAllText(picture));
    }

    [Fact]
    public void Options_that_cannot_be_drawn_are_refused()
    {
        Outcome.Of("check", File("backup: {policy: [-v], horizon: 1}"), "--axes", "p,speed").AssertRefused("p, v");
        Outcome.Of("check", Repository.PathOf("config/cart.yaml"), "--axes", "p,v").AssertRefused("backup.policy");
    }

    [Fact]
    public void A_state_that_the_measurements_do_not_reveal_is_a_warning()
    {
        string file = File(GoodBackup + "\n    state: {measured: [v], measurement_stddev: [0.1]}");
        Assert.Contains("state.measured does not reveal p", Outcome.Of("check", file).Output);
    }

    private string File(string more) => _folder.Write("cart.yaml", $"{Cart}    {more}\n");
}
