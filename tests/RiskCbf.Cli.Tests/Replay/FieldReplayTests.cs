using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Replay;

/// <summary>A bag of standard messages, whose state is spread over three topics.</summary>
public sealed class FieldReplayTests : IDisposable
{
    private const long Millisecond = 1_000_000;
    private const int Steps = 200;

    private static readonly string Cruise = Repository.PathOf("config/adaptive_cruise.yaml");

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Replay_gives_the_commands_that_the_same_numbers_get_in_a_stream()
    {
        var (bag, rows) = Record();
        Outcome replay = Outcome.Of("replay", Cruise, bag);
        Assert.Equal(0, replay.Code);
        string[] replayed = [.. Cells(replay.Output).Where(row => row[2] != "fallback").Select(row => row[1])];
        string[][] streamed = Cells(Outcome.WithInput(rows, "stream", Cruise).Output);
        Assert.Equal(streamed.Select(row => row[0]), replayed);
        Assert.Contains(streamed, row => row[1] == "unchanged");
        Assert.Contains(streamed, row => row[1] == "corrected");
    }

    [Fact]
    public void Calibrate_finds_the_noise_of_each_topic()
    {
        Outcome outcome = Outcome.Of("calibrate", Cruise, Record().Bag, "-r", "command:=/nominal_command", "--json");
        Assert.True(outcome.Code == 0, outcome.Messages);
        JsonNode stddev = JsonNode.Parse(outcome.Output)!["disturbance"]!["stddev"]!;
        Assert.InRange((double)stddev[0]!, 0.04, 0.06);
        Assert.InRange((double)stddev[1]!, 0.008, 0.012);
    }

    private static string[][] Cells(string table) =>
        [.. table.TrimEnd().Split('\n').Skip(1).Select(line => line.Split(','))];

    /// <summary>A car that rolls towards a standing one.</summary>
    private (string Bag, string Rows) Record()
    {
        using var bag = new BagWriter(_folder.PathOf("bag"));
        var random = new Random(1);
        List<string> rows = ["gap,v,lead,accel"];
        double gap = 215;
        double v = 10;
        for (int k = 0; k < Steps; k++)
        {
            long time = (100_000 + 100 * k) * Millisecond;
            var odometry = new Odometry { Header = { Stamp = { Nanoseconds = time } } };
            odometry.Twist.Twist.Linear.X = v;
            bag.Write("/radar/gap", time - 2 * Millisecond, new Float64 { Data = gap });
            bag.Write("/radar/lead_speed", time - Millisecond, new Float64());
            bag.Write("/state", time, odometry);
            bag.Write("/nominal_command", time + Millisecond, new Float64());
            rows.Add($"{gap},{v},0,0");
            gap += -0.1 * v + Normal.Sample(random, 0, 0.05);
            v += Normal.Sample(random, 0, 0.01);
        }

        bag.Complete();
        return (_folder.PathOf("bag"), string.Join('\n', rows));
    }
}
