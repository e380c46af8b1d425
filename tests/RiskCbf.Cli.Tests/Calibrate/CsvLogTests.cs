using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

public sealed class CsvLogTests : IDisposable
{
    private const string Turntable = """
        safety_filter:
          ros__parameters:
            dt: 0.1
            alpha: 0.8
            risk: {epsilon: 0.1}
            model: {type: expression, states: [heading], inputs: [rate], derivative: [rate]}
            safe_sets: [all]
            all: {type: box, min: [-100.0], max: [100.0]}
        """;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("Time (s),heading,rate", 1)]
    [InlineData("t [ms],heading,rate", 1000)]
    [InlineData("clock,yaw,w", 1e6, "--column", "t_us:=clock", "--column", "heading:=yaw", "--column", "u0:=w")]
    public void Rows_are_as_far_apart_as_their_times_say(string header, double unitsPerSecond, params string[] options)
    {
        IEnumerable<double[]> rows = Spin().Where((_, k) => k % 2 == 0);
        string csv = Cart.Csv(rows.Select(row => (double[])[row[0] * unitsPerSecond, .. row[1..]]), header);
        Calibrate(csv, options).AssertCovarianceNear([1e-4], 0.1);
    }

    [Fact]
    public void A_log_without_times_says_how_it_was_read() =>
        Assert.Contains("taken to be dt apart", Calibrate(Cart.Csv(Spin(), "n,heading,rate")).Prose);

    [Fact]
    public void A_wrapped_angle_is_named_and_with_model_angles_does_no_harm()
    {
        string csv = Cart.Csv(
            Spin().Select(row => new[] { row[0], Math.IEEERemainder(row[1], Math.Tau), row[2] }), "t,x0,u0");

        Assert.Contains("Set model.angles to [heading]", Calibrate(csv).Prose);

        Calibrated declared = Calibrate(csv, "-p", "model.angles:=[heading]");
        declared.AssertCovarianceNear([1e-4], 0.1);
        Assert.DoesNotContain("warning", declared.Messages);
    }

    [Fact]
    public void The_parameters_come_first_and_json_has_the_same_numbers()
    {
        Calibrated text = Calibrate(Cart.Csv(Spin()[..50], "t,x0,u0"));
        var outcome = Outcome.Of("calibrate", _folder.PathOf("table.yaml"), _folder.PathOf("log.csv"), "--json");
        JsonNode json = JsonNode.Parse(outcome.Output)!;

        Assert.Equal("safety_filter:", text.Yaml.Split('\n')[1]);
        Assert.Equal(text.Covariance[0], (double)json["disturbance"]!["covariance"]![0]!);
        Assert.Equal(49, (int)json["errors"]!);
        Assert.Equal("few_samples", (string?)json["warnings"]![0]!["kind"]);
    }

    /// <summary>Each row is the time, the heading and its rate. The error in one step is 0.01.</summary>
    private static double[][] Spin()
    {
        var random = new Random(1);
        List<double[]> rows = [[0, 0, 1]];
        for (int k = 1; k < 4000; k++)
        {
            rows.Add([k / 10.0, rows[^1][1] + 0.1 + Normal.Sample(random, 0, 0.01), 1]);
        }

        return [.. rows];
    }

    private Calibrated Calibrate(string csv, params string[] options) =>
        Calibrated.Run([_folder.Write("table.yaml", Turntable), _folder.Write("log.csv", csv), .. options]);
}
