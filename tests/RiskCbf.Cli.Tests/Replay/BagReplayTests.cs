using RiskCbf.Cli.Tests.Calibrate;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Replay;

public sealed class BagReplayTests : IDisposable
{
    private const long Millisecond = 1_000_000;

    // The wall is near enough to be met. dt is 0.02 s, and the timeouts are 0.2 s.
    private static readonly string[] Options =
    [
        "-p", "disturbance.stddev:=[0.001, 0.002]", "-p", "wall.offset:=0.1",
        "-p", "nominal.message:=Float64MultiArray", "-r", "nominal_command:=/motor",
    ];

    private static readonly double[][] Run = new Cart { Steps = 300 }.Rows();

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0, 1, false)]
    [InlineData(1_700_000_000, 3, false)]
    [InlineData(1_700_000_000, 3, true)]
    public void A_steady_bag_gets_the_commands_of_the_same_rows_in_csv_on_one_clock_or_two(
        long offset, int slowdown, bool withClock)
    {
        string bag = Cart.Bag(
            _folder.PathOf("bag"), Run, time => offset * 1000 * Millisecond + slowdown * time, withClock);
        string[][] expected = Rows(Replay(_folder.Write("log.csv", Cart.Csv(Run, "t,x0,x1,u_nom0"))));

        // The first state comes before any command.
        string[][] rows = Rows(Replay(bag))[1..];

        Assert.Contains(rows, row => row[2] == "corrected");
        Assert.Equal(expected.Select(row => row[1..4]), rows.Select(row => row[1..4]));
        Assert.Equal(100.001, double.Parse(rows[0][0]), 1e-6);
    }

    [Fact]
    public void When_the_states_stop_the_fallback_follows_at_the_timeout_and_then_the_filter_recovers()
    {
        string[][] rows = Rows(Replay(Record(states: k => k is < 50 or >= 100, commands: _ => true)));

        string[][] stopped =
            [.. rows.Where(row => row[4].StartsWith("no fresh state on /state", StringComparison.Ordinal))];
        Assert.Equal(100.98 + 0.2, double.Parse(stopped[0][0]), 1e-9);
        Assert.InRange(double.Parse(stopped[^1][0]), 101.98, 102);
        Assert.All(stopped, row => Assert.Equal(["0", "fallback"], row[1..3]));
        Assert.Equal(["-1", "unchanged"], rows[^1][1..3]);
    }

    [Fact]
    public void When_the_commands_stop_the_last_is_repeated_each_step_until_its_timeout()
    {
        string[][] rows = [.. Rows(Replay(Record(states: _ => true, commands: k => k <= 50)))
            .Where(row => double.Parse(row[0]) > 101.002)];

        Assert.Equal(9, rows.TakeWhile(row => row[1] == "-1").Count());
        Assert.Equal(101.201, double.Parse(rows[9][0]), 1e-9);
        Assert.All(rows[9..], row => Assert.Equal(["0", "fallback"], row[1..3]));
    }

    [Fact]
    public void A_year_of_silence_takes_a_few_rows()
    {
        double[][] rows = [.. Run[..5], .. Run[..5].Select(row => (double[])[row[0] + 3e7, .. row[1..]])];
        Outcome outcome = Replay(Cart.Bag(_folder.PathOf("bag"), rows, time => time));
        Assert.InRange(Rows(outcome).Length, 500, 600);
        Assert.NotEqual("fallback", Rows(outcome)[^1][2]);
        Assert.Contains("long silences", outcome.Messages);
    }

    [Fact]
    public void After_a_simulation_is_reset_the_filter_resumes()
    {
        long wall = 1_700_000_000_000 * Millisecond;
        Outcome outcome = Replay(
            Cart.Bag(_folder.PathOf("bag"), [.. Run, .. Run], _ => wall += 9 * Millisecond, withClock: true));
        Assert.Contains("the clock jumps back (1 times)", outcome.Messages);
        Assert.DoesNotContain("dropped", outcome.Messages);
        Assert.InRange(Rows(outcome).Count(row => row[2] == "fallback"), 1, 4);
    }

    [Fact]
    public void The_output_has_each_command_and_status_at_the_recorders_time()
    {
        const long Wall = 1_700_000_000_000 * Millisecond;
        string log = Cart.Bag(_folder.PathOf("bag"), [.. Run[..50], .. Run[100..]], time => Wall + 2 * time);
        string[][] rows = Rows(Replay(log, "--output", _folder.PathOf("out")));

        using var bag = Bag.Open(_folder.PathOf("out"), Assert.Fail);
        Assert.Equal(rows.Length, bag.CountOf(bag.Require("/safety_filter/status", FilterStatus.RosType.Name)));
        Assert.Equal(rows.Length, bag.CountOf(bag.Require("/command", Command.RosType.Name)));
        foreach (var (row, message) in rows.Zip(bag.Read([bag.Require("/command", Command.RosType.Name)])))
        {
            var command = new Command();
            Assert.True(CdrReader.TryDecode(message.Data, command));
            Assert.Equal(double.Parse(row[1]), command.Values.Single());
            Assert.Equal(2 * double.Parse(row[0]), (message.Time - Wall) / 1e9, 0.002);
        }
    }

    [Fact]
    public void The_output_replaces_a_bag_only_when_asked_and_the_recording_never()
    {
        string bag = Cart.Bag(_folder.PathOf("bag"), Run, time => time), taken = _folder.Write("taken.mcap", "mine");
        Directory.CreateSymbolicLink(_folder.PathOf("link"), bag);
        byte[] recorded = File.ReadAllBytes(Path.Combine(bag, "bag_0.mcap"));

        Replay(bag, "--output", taken).AssertRefused("exists already");
        Assert.Equal("mine", File.ReadAllText(taken));
        Assert.Equal(0, Replay(bag, "--output", taken, "--force").Code);
        foreach (string target in new[] { bag, $"{bag}/", $"{bag}/new.mcap", _folder.PathOf("link/bag_0.mcap") })
        {
            Replay(bag, "--output", target, "--force").AssertRefused("would change the log");
        }

        Replay($"{bag}/bag_0.mcap", "--output", bag, "--force").AssertRefused("would change the log");
        Assert.Equal(recorded, File.ReadAllBytes(Path.Combine(bag, "bag_0.mcap")));
    }

    [Fact]
    public void A_missing_topic_is_explained_and_leaves_no_output()
    {
        string bag = Cart.Bag(_folder.PathOf("bag"), Run, time => time);
        Replay(bag, "-r", "state:=/odom", "--output", _folder.PathOf("out"))
            .AssertRefused("'/odom' is not in", "'/state': 300 of");
        Assert.Equal([bag], Directory.GetDirectories(_folder.Root));
    }

    [Fact]
    public void Joints_take_their_limits_from_the_bags_urdf_even_if_it_was_recorded_last()
    {
        using (var bag = new BagWriter(_folder.PathOf("bag")))
        {
            bag.Write("/state", 1000 * Millisecond, new JointState { Name = { "elbow" }, Position = { 0 } });
            bag.Write("/nominal_command", 1001 * Millisecond, new Float64MultiArray { Data = { 5 } });
            bag.Write("/robot_description", 9000 * Millisecond, new StringMessage
            {
                Data = """
                    <robot>
                      <joint name="elbow" type="revolute"><limit lower="-3" upper="3" velocity="0.7"/></joint>
                    </robot>
                    """,
            });
            bag.Complete();
        }

        string arm = _folder.Write("arm.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.02
                alpha: 0.8
                risk: {epsilon: 0.1}
                disturbance: {stddev: [0.001]}
                model: {type: joints, joints: [elbow], interface: velocity, use_urdf: true}
            """);
        Assert.Equal(["1.001", "0.7", "corrected"], Rows(Outcome.Of("replay", arm, _folder.PathOf("bag")))[^1][..3]);
    }

    [Fact]
    public void The_report_counts_each_cause_and_keeps_names_as_text()
    {
        string bag = _folder.PathOf("<script>"), page = _folder.PathOf("report.html");
        Directory.Move(Record(states: k => k is < 50 or >= 100, commands: _ => true), bag);
        string[][] rows = Rows(Replay(bag, "--report", page));

        string html = File.ReadAllText(page).ReplaceLineEndings("");
        int stopped = rows.Count(row => row[4].StartsWith("no fresh state", StringComparison.Ordinal));
        Assert.Contains($"<td>no fresh state on /state (timeout 0.2 s)</td><td>{stopped}</td>", html);
        Assert.Contains("&lt;script&gt;", html);
        Assert.DoesNotContain(bag, html);
    }

    [Theory]
    [InlineData("0,0,1\n0.5,0,1", "2 steps in 0.02 s")]
    [InlineData("nan,0,1", "The least h was -,")]
    [InlineData("0,0,1e308\n1e308,-1e308,-1e308\n-1e308,inf,0", "3 steps")]
    public void A_csv_log_has_a_report_whatever_its_numbers(string rows, string expected)
    {
        Rows(Replay(_folder.Write("log.csv", $"x0,x1,u_nom0\n{rows}"), "--report", _folder.PathOf("report.html")));
        Assert.Contains(expected, File.ReadAllText(_folder.PathOf("report.html")));
    }

    private static string[][] Rows(Outcome outcome)
    {
        Assert.True(outcome.Code == 0, outcome.Messages);
        return [.. outcome.Output.TrimEnd('\n').Split('\n').Skip(1).Select(line => line.Split(','))];
    }

    private Outcome Replay(string log, params string[] options) =>
        Outcome.Of(["replay", _folder.Write("cart.yaml", Cart.Config), log, .. Options, .. options]);

    /// <summary>
    /// Three seconds of a cart at rest that is told to back away, from 100 s on, with some messages missing.
    /// </summary>
    private string Record(Func<int, bool> states, Func<int, bool> commands)
    {
        using var bag = new BagWriter(_folder.PathOf("bag"));
        for (int k = 0; k < 150; k++)
        {
            long time = (100_000 + 20 * k) * Millisecond;
            if (states(k))
            {
                bag.Write("/state", time, new State { Header = { Stamp = { Nanoseconds = time } }, Values = { 0, 0 } });
            }

            if (commands(k))
            {
                bag.Write("/motor", time + Millisecond, new Float64MultiArray { Data = { -1 } });
            }
        }

        bag.Complete();
        return _folder.PathOf("bag");
    }
}
