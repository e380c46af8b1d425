using System.Text;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>The verbs on a plant of which only a part is measured.</summary>
public sealed class MeasurementTests : IDisposable
{
    private static readonly string Pendulum = Repository.PathOf("config/pendulum_angle_only.yaml");

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0.001, true)]
    [InlineData(0.004, false)]
    public void Calibrate_finds_the_noise_from_the_angle_alone(double sensor, bool isAsStated)
    {
        string log = _folder.Write("log.csv", Log("theta,torque", sensor, rows: 2000));
        JsonNode fit = JsonNode.Parse(Outcome.Of("calibrate", Pendulum, log, "--json").Output)!;
        Assert.InRange((double)fit["disturbance"]!["stddev"]![0]!, 0.0015, 0.0026);
        Assert.InRange((double)fit["disturbance"]!["stddev"]![1]!, 0.035, 0.07);
        Assert.Equal(sensor, (double)fit["state"]!["measurement_stddev"]![0]!, isAsStated ? 0 : 0.1 * sensor);
    }

    [Fact]
    public void What_calibrate_prints_is_a_layer_for_the_file()
    {
        string log = _folder.Write("log.csv", Log("y0,u0", 0.001, rows: 200));
        string fitted = _folder.Write("fitted.yaml", Outcome.Of("calibrate", Pendulum, log).Output);
        Assert.Contains("measurement_stddev", File.ReadAllText(fitted));
        Assert.Equal(0, Outcome.WithInput("theta,torque\n", "stream", Pendulum, fitted).Code);
        string tooShort = _folder.Write("short.csv", Log("y0,u0", 0.001, rows: 10));
        Outcome.Of("calibrate", Pendulum, tooShort).AssertRefused("needs 50");
    }

    [Theory]
    [InlineData("theta,torque")]
    [InlineData("x0,u_nom0")]
    [InlineData("y0,u_nom0")]
    public void Stream_and_replay_take_the_measurements_in_their_order(string header)
    {
        string rows = header + string.Concat(Enumerable.Repeat("\n0,0", 20));
        string streamed = Outcome.WithInput(rows, "stream", Pendulum).Output;
        string[] lines = streamed.TrimEnd().Split('\n');
        Assert.Contains("needs a few more measurements", lines[1]);
        Assert.DoesNotContain("fallback", lines[^1]);
        Assert.Equal(streamed, Outcome.Of("replay", Pendulum, _folder.Write("log.csv", rows)).Output);
    }

    [Fact]
    public void Simulate_judges_the_true_state()
    {
        // The standard barrier holds the estimate on the boundary, so the truth goes beyond it in nearly every run.
        JsonNode result = JsonNode.Parse(Outcome.Of(
            "simulate", Pendulum, "--runs", "50", "--duration", "2", "--nominal", "-5", "--json",
            "-p", "disturbance.stddev:=[0.0, 0.00001]", "-p", "state.measurement_stddev:=[0.01]").Output)!;
        Assert.InRange((int)result["standard_barrier"]!["unsafe_runs"]!, 40, 50);
        Assert.Equal(0, (int)result["unsafe_runs"]!);
        Assert.InRange((double)result["standard_barrier"]!["min_h"]!, -1, -0.001);
        Assert.InRange((double)result["min_h"]!, (double)result["standard_barrier"]!["min_h"]! + 0.001, 1);
        Assert.Null(result["missed_steps"]);
    }

    /// <summary>A pendulum that is held upright, with disturbances of 0.002 and 0.05.</summary>
    private static string Log(string header, double sensor, int rows)
    {
        var random = new Random(1);
        var text = new StringBuilder(header);
        double theta = 0;
        double omega = 0;
        for (int row = 0; row < rows; row++)
        {
            double torque = -5 * theta - 3 * omega + Math.Sin(0.03 * row);
            text.Append($"\n{theta + Normal.Sample(random, 0, sensor)},{torque}");
            double nextTheta = theta + 0.01 * omega + Normal.Sample(random, 0, 0.002);
            omega += 0.01 * (Math.Sin(theta) + torque) + Normal.Sample(random, 0, 0.05);
            theta = nextTheta;
        }

        return text.ToString();
    }
}
