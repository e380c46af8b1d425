using System.Text.Json.Nodes;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Check;

public sealed class CheckTests : IDisposable
{
    private static readonly string Wedge = Repository.PathOf("config/pendulum_polytope.yaml");

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> ShippedFiles => [.. Directory.GetFiles(Repository.PathOf("config"), "*.yaml")];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(ShippedFiles))]
    public void Every_shipped_file_is_valid_and_would_be_accepted_by_stock_nodes(string file)
    {
        var outcome = Outcome.Of("check", file);
        Assert.Equal((0, ""), (outcome.Code, outcome.Messages));
    }

    [Fact]
    public void The_margin_and_the_settling_distance_are_the_papers()
    {
        JsonNode face = Json(Repository.PathOf("config/pendulum_half_space.yaml"))["barriers"]![0]!;
        Reference.AssertClose(
            [0.004894, 0.024471, 0.024471 / Math.Sqrt(1 + (1.125 * 1.125)), 1 / (1 + (25 * 0.7 / 0.3))],
            [.. new[] { "margin", "settles_at", "settle_distance", "exit_probability" }.Select(
                key => (double)face[key]!)],
            1e-6);
    }

    [Theory]
    [InlineData("{type: half_space, normal: [-1.0, 0.0], offset: 1.0}", "exact")]
    [InlineData("{type: ellipsoid, matrix: [0.0, 0.0, 0.0, 1.0], level: 1.0}", "sampled")]
    public void A_state_pressed_against_a_barrier_settles_where_check_says(string set, string basis)
    {
        string file = Plane(
            $"safe_sets: [s]\ns: {set}\nmodel.a: [1.0, 0.1, 0.0, 1.0]\nmodel.b: [0.0, 0.1]\nfallback.command: [0.0]");
        JsonNode barrier = Json(file)["barriers"]![0]!;
        JsonNode run = JsonNode.Parse(Outcome.Of(
            "simulate", file, "--noise", "none", "--runs", "1", "--start", "0,0", "--nominal", "5", "--duration", "50",
            "--json").Output)!;
        Assert.Equal(basis, (string)barrier["basis"]!);
        Reference.AssertClose((double)run["min_h"]!, (double)barrier["settles_at"]!, basis == "exact" ? 1e-9 : 0.01);
    }

    [Theory]
    [InlineData("{type: half_space, normal: [1.0, 0.0], offset: -2.0}", "empty_set", "exact", 2)]
    [InlineData("{type: ellipsoid, matrix: [1, 0, 0, 1], level: 1, center: [1.8, 1.8]}", "empty_set", "exact", 2)]
    [InlineData("{type: keep_out, matrix: [1, 0, 0, 1], level: 9, center: [0, 0]}", "empty_set", "sampled", 0)]
    [InlineData("{type: half_space, normal: [1.0, 0.0], offset: -0.9}", "empty_after_margins", "exact", 0)]
    [InlineData("{type: ellipsoid, matrix: [1, 0, 0, 1], level: 0.003}", "empty_after_margins", "exact", 0)]
    [InlineData("{type: half_space, normal: [0.0, 1.0], offset: 0.5, alpha: 1.0}", "inputs_suffice", "sampled", 0)]
    [InlineData("{type: half_space, normal: [1.0, 1.0], offset: 2.0}", "redundant_face", "exact", 0)]
    [InlineData("{type: expression, h: cos(3*x0), curvature: 8.5}", "curvature_refuted", "exact", 2)]
    [InlineData("{type: expression, h: 0.5 - abs(x0), curvature: 5}", "curvature_refuted", "exact", 2)]
    [InlineData("{type: expression, h: cos(3*x0), curvature: 9}", "curvature_holds", "sampled", 0)]
    public void A_finding_says_what_it_rests_on(string set, string kind, string basis, int code)
    {
        string alpha = set.Contains("alpha") ? "[s]" : "[room, s]\nroom: {type: box, min: [-1, -1], max: [1, 1]}";
        var outcome = Outcome.Of("check", Plane($"safe_sets: {alpha}\ns: {set}"), "--json");
        JsonNode[] findings = [.. JsonNode.Parse(outcome.Output)!["findings"]!.AsArray().OfType<JsonNode>()];
        Assert.Equal(
            (code, basis),
            (outcome.Code, (string)Assert.Single(findings, finding => (string)finding["kind"]! == kind)["basis"]!));
        Assert.Equal(
            set.Contains("alpha") || kind == "empty_after_margins",
            findings.Any(f => (string)f["kind"]! == "empty_after_margins"));
    }

    [Fact]
    public void A_state_at_which_the_limits_fall_short_is_given_and_the_filter_is_relaxed_there()
    {
        string[] limits = ["-p", "input.min:=[-0.1]", "-p", "input.max:=[0.1]"];
        JsonNode finding = Json([Wedge, .. limits])["findings"]![0]!;
        Assert.Equal(("infeasible_state", "exact"), ((string)finding["kind"]!, (string)finding["basis"]!));
        string log = _folder.Write("log.csv", $"x0,x1,u_nom0\n{string.Join(',', finding["state"].Flat())},0\n");
        Assert.Contains("relaxed", Outcome.Of(["replay", Wedge, log, .. limits]).Output);
        Assert.Equal(2, Outcome.Of(["check", Wedge, "--strict", .. limits]).Code);
    }

    [Theory]
    [InlineData("[-30.0, -.inf]", "[30.0, .inf]", 0.85, true)]
    [InlineData("[-.inf, -.inf]", "[30.0, .inf]", 0.85, true)]
    [InlineData("[-30.0, -1.5]", "[30.0, 1.5]", 0.85, false)]
    [InlineData("[-30.0, -.inf]", "[30.0, .inf]", 0.99, false)]
    public void A_plant_that_can_gather_more_speed_than_it_can_brake_fails(
        string min, string max, double alpha, bool fails)
    {
        string file = Plane($"safe_sets: [track]\ntrack: {{type: box, min: {min}, max: {max}}}\n"
            + "model.a: [1.0, 0.1, 0.0, 1.0]\nmodel.b: [0.0, 0.1]\n"
            + "input: {min: [-3.0], max: [3.0]}\nfallback.command: [0.0]");
        var outcome = Outcome.Of(
            "check", file, "--strict", "-p", $"alpha:={alpha}", "-p", "disturbance.stddev:=[0.0, 0.001]");
        Assert.Equal(fails ? 2 : 0, outcome.Code);
        Assert.Contains(fails ? "cannot brake in time" : "the plant stayed in the set", outcome.Output);
        Assert.Contains("Not proved", outcome.Output);
    }

    [Theory]
    [InlineData("{type: polytope, normals: [1, 0, 0, -1, 0, 0], offsets: [-2, 1]}", "empty_set", 2)]
    [InlineData("{type: expression, h: cos(3*x) + 0.5, curvature: 1}", "curvature_refuted", 2)]
    [InlineData("{type: box, min: [-0.01, -5, -.inf], max: [0.01, 5, .inf]}", "empty_after_margins", 2)]
    [InlineData("{type: box, min: [-5, -5, -.inf], max: [5, 5, .inf]}", "not_checked", 0)]
    public void The_geofence_of_a_base_is_examined(string fence, string kind, int code)
    {
        string file = _folder.Write("fence.yaml", $"/**:\n  ros__parameters:\n    fence: {fence}\n");
        var outcome = Outcome.Of(
            "check", Repository.PathOf("config/mobile_base.yaml"), file, "-p", "safe_sets:=[laser, fence]",
            "-p", "state.stddev:=[0.01, 0.01, 0.0]", "--strict", "--json");
        Assert.Equal(code, outcome.Code);
        Assert.Contains(JsonNode.Parse(outcome.Output)!["findings"]!.AsArray(), each => (string)each!["kind"]! == kind);
    }

    [Theory]
    [InlineData(0, 0.3)]
    [InlineData(0.6, 1 / (1 + (0.7 / 0.3 * 1.48 / 0.52)))]
    public void The_bounds_on_being_outside_are_those_of_the_formulas(double correlation, double anyCorrelation)
    {
        string[] arguments =
            [Repository.PathOf("config/pendulum_half_space.yaml"), "-p", $"disturbance.correlation:={correlation}"];
        JsonNode bounds = Json(arguments)["outside_probability"]!;
        Assert.Equal(anyCorrelation, (double)bounds["any_correlation"]!, 1e-9);
        Assert.Equal(1 / (1 + (0.7 / 0.3 * 1.8 / 0.2)), (double)bounds["configured_correlation"]!, 1e-9);
        Assert.Equal(2.3e-6, (double)bounds["gaussian"]!, 1e-8);
        Assert.Matches(
            @"at most 4.55 % +if the errors are of any distribution, and " + (correlation > 0 ? "corr" : "uncorr"),
            Outcome.Of(["check", .. arguments]).Output);
    }

    [Fact]
    public void The_gaussian_bound_of_a_barrier_that_is_reached_late_is_the_share_of_steps_outside_it()
    {
        string file = Plane("safe_sets: [s]\ns: {type: half_space, normal: [1.0, 0.0], offset: 0.0, epsilon: 0.8}\n"
            + "model.a: [1.0, 0.1, 0.0, 1.0]\nmodel.b: [0.0, 0.1]");
        double bound = (double)Json(file)["outside_probability"]!["gaussian"]!;
        FilterSetup setup = FilterSetup.Read(new(ParameterSources.Load(file).For(FilterSetup.NodeName)));
        var noise = NoiseLaw.Of("gaussian", setup.Options.Disturbance);
        var pressed = new ModelScenario(setup, 50_000, noise, 1, (_, _, u) => u[0] = -1000) { Start = [1, 0] };
        double outside = 0;
        pressed.CreateLoop(setup.Options)(0, new Tally(), (_, _, _, _, h) => outside += h < 0 ? 1 : 0);
        Assert.InRange(bound, 0.03, 0.3);
        Assert.Equal(bound, outside / pressed.Steps, 0.01);
    }

    [Fact]
    public void A_curved_set_gets_only_the_bound_that_is_proved_for_it()
    {
        JsonNode bounds = Json(Repository.PathOf("config/pendulum_ellipsoid.yaml"))["outside_probability"]!;
        Assert.Equal(0.3, (double)bounds["independent"]!);
        Assert.All(["any_correlation", "configured_correlation", "gaussian"], key => Assert.Null(bounds[key]));
    }

    [Fact]
    public void A_later_file_overrides_an_earlier_one_and_forms_that_rcl_refuses_get_a_warning()
    {
        var outcome = Outcome.Of(
            "check",
            Wedge,
            _folder.Write("b.yaml", "/**:\n  ros__parameters:\n    disturbance.stddev: [0, 0.0]\n"),
            "--json");
        Assert.Equal(0, (double)JsonNode.Parse(outcome.Output)!["barriers"]![0]!["margin"]!);
        Assert.Contains("b.yaml:3", outcome.Messages);
    }

    [Theory]
    [InlineData("disturbance.covariance:=[1.0, 0.5, 0.0, 1.0]", "'disturbance.covariance' is not symmetric")]
    [InlineData("wedge.offsets:=[1.0]", "wedge.offsets")]
    [InlineData("risk.epsilom:=0.1", "'risk.epsilon'")]
    public void A_bad_parameter_is_refused_by_name(string rule, string words) =>
        Outcome.Of("check", Wedge, "-p", rule).AssertRefused(words);

    [Theory]
    [InlineData("check")]
    [InlineData("check", "no-such-file.yaml")]
    [InlineData("chekc", "x")]
    [InlineData("simulate", "x", "--runs", "many")]
    public void A_bad_command_line_exits_with_2(params string[] arguments) =>
        Outcome.Of(arguments).AssertRefused("risk-cbf: ");

    private static JsonNode Json(params string[] arguments) =>
        JsonNode.Parse(Outcome.Of(["check", .. arguments, "--json"]).Output)!;

    /// <summary>A point in the plane that goes where it is told, with a margin of 0.03 that settles at 0.06.</summary>
    private string Plane(string sets) => _folder.Write("plane.yaml", "/**:\n  ros__parameters:\n    " + $$"""
        dt: 0.1
        alpha: 0.5
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.01, 0.01]}
        model: {type: linear, a: [1.0, 0.0, 0.0, 1.0], b: [1.0, 0.0, 0.0, 1.0]}
        {{sets}}
        """.Replace("\n", "\n    "));
}
