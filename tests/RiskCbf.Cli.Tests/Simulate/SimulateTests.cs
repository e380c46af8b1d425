using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using MathNet.Numerics.Distributions;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Simulate;

public sealed partial class SimulateTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("polytope", -0.0301, 0, 0.023229)]
    [InlineData("half_space", double.NaN, double.NaN, 0.024471)]
    [InlineData("ellipsoid_bound", -0.0911, double.NaN, 0.101306)]
    [InlineData("ellipsoid", -0.0911, double.NaN, 0.101056)]
    public void Without_noise_the_least_h_is_the_references(
        string config, double unfiltered, double standard, double ours)
    {
        JsonNode result = Json($"pendulum_{config}", "--noise", "none", "--runs", "1");
        Assert.Equal(ours, (double)result["min_h"]!, 5e-7);
        Assert.True(double.IsNaN(unfiltered) || Math.Abs((double)result["no_filter"]!["min_h"]! - unfiltered) < 5e-5);
        Assert.True(
            double.IsNaN(standard) || Math.Abs((double)result["standard_barrier"]!["min_h"]! - standard) < 5e-7);
    }

    [Theory]
    [InlineData("polytope_standard", "gaussian", 0.992, 0.501)]
    [InlineData("polytope", "gaussian", 0.0003, 0.063)]
    [InlineData("polytope", "student_t", 0.117, 0.039)]
    [InlineData("half_space", "worst_case", 0, 0.297)]
    public void With_noise_the_rates_are_the_references_within_sampling_error(
        string config, string noise, double left, double missed)
    {
        JsonNode result = Json($"pendulum_{config}", "--noise", noise, "--runs", "400", "--seed", "1");
        AssertShare(left, (double)result["unsafe_runs"]!, (double)result["runs"]!);
        AssertShare(missed, (double)result["missed_steps"]!, (double)result["corrected_steps"]!);

        // Four standard errors, and the reference's last digit.
        static void AssertShare(double expected, double count, double of) =>
            Assert.Equal(expected, count / of, (4 * Math.Sqrt(expected * (1 - expected) / of)) + 0.0005);
    }

    [Fact]
    public void A_log_of_correlated_errors_takes_about_a_fifth_of_the_runs_out_and_its_length_is_told()
    {
        var random = new Random(1);
        var rows = new StringBuilder("x0,x1,u0\n");
        var pendulum = new PendulumModel(dt: 0.01);
        double[] state = [0, 0];
        double[] error = [0, 0];
        double[] stddev = [0.001, 0.003];
        for (int step = 0; step <= 80_000; step++)
        {
            double torque = -10 * (state[0] + state[1]);
            rows.AppendJoin(',', state[0], state[1], torque).AppendLine();
            pendulum.Advance(state, [torque], state);
            for (int i = 0; i < state.Length; i++)
            {
                error[i] = 0.6 * error[i] + 0.8 * Normal.Sample(random, 0, stddev[i]);
                state[i] += error[i];
            }
        }

        string log = _folder.Write("log.csv", rows.ToString());
        string config = Repository.PathOf("config/pendulum_half_space.yaml");
        string text = Outcome.Of("simulate", config, "--noise", "resampled", "--log", log, "--runs", "300").Output;
        string row = text.Split('\n').Single(line => line.StartsWith("as configured", StringComparison.Ordinal));
        Assert.InRange(double.Parse(row["as configured".Length..].Split('%')[0]), 10, 30);
        Assert.Contains("as many as in 100.0 runs", text);
    }

    [Fact]
    public void A_seed_gives_the_same_bytes_on_any_number_of_threads_and_another_seed_does_not()
    {
        string Run(string seed, string threads) =>
            Json(
                "pendulum_polytope",
                "--runs",
                "40",
                "--seed",
                seed,
                "--threads",
                threads)["mean_correction"]!.ToJsonString();
        Assert.Equal(Run("5", "1"), Run("5", "7"));
        Assert.NotEqual(Run("5", "1"), Run("6", "1"));
    }

    [Fact]
    public void A_smaller_epsilon_costs_larger_corrections_and_misses_fewer_steps()
    {
        JsonArray sweep = Json("pendulum_polytope", "--runs", "20", "--sweep", "epsilon=0.1,0.6")["sweep"]!.AsArray();
        Assert.Equal([0.1, 0.6], sweep.Select(row => (double)row!["epsilon"]!));
        Assert.True((double)sweep[0]!["mean_correction"]! > (double)sweep[1]!["mean_correction"]!);
        Assert.True((long)sweep[0]!["missed_steps"]! < (long)sweep[1]!["missed_steps"]!);
    }

    [Theory]
    [InlineData("cart", "--start", "0,0", "--nominal", "10*(2 - position) - 5*speed")]
    [InlineData("arm", "--start", "0.5,0,0", "--nominal", "-1", "--nominal", "sin(t)", "--nominal", "0")]
    [InlineData("mobile_base", "--nominal", "1", "--nominal", "0", "--duration", "6")]
    public void The_shipped_examples_keep_their_plants_inside_where_no_filter_does_not(
        string config, params string[] options)
    {
        JsonNode result = Json(config, [.. options, "--runs", "10"]);
        Assert.Equal((10, 0), ((int)result["no_filter"]!["unsafe_runs"]!, (int)result["unsafe_runs"]!));

        // A base that is held back at a wall is relaxed, since it is never sent back.
        Assert.True(config == "mobile_base" || (int)result["relaxed_steps"]! == 0);
    }

    [Theory]
    [InlineData("cart", "--start", "--runs", "5")]
    [InlineData("cart", "--start has 1 values", "--start", "0", "--nominal", "0")]
    [InlineData("cart", "unknown name 'velocity'", "--start", "0,0", "--nominal", "-velocity")]
    [InlineData("pendulum_polytope", "--runs", "--runs", "0")]
    [InlineData("pendulum_polytope", "--sweep", "--sweep", "epsilon=2")]
    [InlineData("pendulum_polytope", "--duration", "--duration", "-1")]
    public void A_bad_option_is_refused_by_name(string config, string words, params string[] options) =>
        Outcome.Of(["simulate", Repository.PathOf($"config/{config}.yaml"), .. options]).AssertRefused(words);

    [Fact]
    public void The_report_needs_no_other_file_and_keeps_a_users_names_as_text()
    {
        const string Name = "<script>alert(1)</script>&";
        string urdf = File.ReadAllText(Repository.PathOf("urdf/arm.urdf"));
        _folder.Write("arm.urdf", urdf.Replace("\"wrist\"", $"\"{System.Net.WebUtility.HtmlEncode(Name)}\""));
        string parameters = File.ReadAllText(Repository.PathOf("config/arm.yaml")).Replace("../urdf/", "");
        string config = _folder.Write("<b>.yaml", parameters.Replace("wrist]", $"'{Name}']"));
        string[] options =
        [
            "--start", "0.5,0,0", "--nominal", "-1", "--nominal", "0", "--nominal", "0", "--runs", "2", "--duration",
            "1",
        ];
        Assert.Equal(0, Outcome.Of(["simulate", config, .. options, "--report", _folder.PathOf("r.html")]).Code);

        string page = File.ReadAllText(_folder.PathOf("r.html"));
        Assert.All(["<script", "<b>", "http"], text => Assert.DoesNotContain(text, Image().Replace(page, "")));
        Assert.Contains("&lt;script&gt;", page);
        XDocument[] pictures = [.. Image().Matches(page)
            .Select(m => XDocument.Parse(Encoding.UTF8.GetString(Convert.FromBase64String(m.Groups[1].Value))))];
        Assert.Equal(7, pictures.Length);
        Assert.Contains(Name, pictures[^1].Root!.Value);
        Outcome.Of(["simulate", config, .. options, "--report", config]).AssertRefused("will not replace");
    }

    private static JsonNode Json(string config, params string[] options)
    {
        var outcome = Outcome.Of(["simulate", Repository.PathOf($"config/{config}.yaml"), .. options, "--json"]);
        Assert.True(outcome.Code == 0, outcome.Messages);
        return JsonNode.Parse(outcome.Output)!;
    }

    [GeneratedRegex("base64,([^\"]*)")]
    private static partial Regex Image();
}
