using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using RiskCbf.Cli.Arguments;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Output;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

public sealed class CalibrateTests : IDisposable
{
    private const string Arrays = "command.message:=Float64MultiArray";

    private static readonly double[][] Plain = new Cart().Rows();

    private readonly TemporaryFolder _folder = new();

    private string Config => _folder.Write("cart.yaml", Cart.Config);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void An_even_log_gives_its_sample_moments_and_no_warning()
    {
        Calibrated result = Calibrate(Plain);
        result.AssertPlainMomentsOf(Errors(Plain));
        result.AssertCovarianceNear(Cart.Covariance, 0.06);
        Assert.DoesNotContain("warning", result.Messages);
    }

    [Fact]
    public void Rows_without_a_time_are_one_step_apart() => Calibrated
        .Run(Config, _folder.Write("log.csv", Cart.Csv(Plain[..4].Select(row => row[1..]), "x0,x1,u0")))
        .AssertPlainMomentsOf(Errors(Plain[..4]));

    [Fact]
    public void Gaps_repeats_and_empty_cells_lose_only_the_steps_that_they_touch()
    {
        double[][] rows = [Plain[0], .. Plain[2..100], .. Plain[99..200], [4, double.NaN, 0, 0], .. Plain[201..300],
            .. Plain[350..400]];
        Calibrated result = Calibrate(rows);
        result.AssertPlainMomentsOf([.. Errors(Plain[2..200]), .. Errors(Plain[201..300]), .. Errors(Plain[350..400])]);
        Assert.Contains(
            "gaps between states (2), states no later than the one before (1), states that are not finite (1)",
            result.Prose);
    }

    [Fact]
    public void Two_runs_in_one_file_are_not_joined() =>
        Calibrate([.. Plain[..300], .. Plain[..200]])
            .AssertPlainMomentsOf([.. Errors(Plain[..300]), .. Errors(Plain[..200])]);

    [Fact]
    public void Stamps_that_jitter_around_an_even_plant_change_nothing()
    {
        var random = new Random(2);
        Calibrate(Plain.Select(row => (double[])[row[0] + 0.003 * random.NextDouble(), .. row[1..]]))
            .AssertPlainMomentsOf(Errors(Plain));
    }

    [Theory]
    [InlineData(0.6, 1.4)]
    [InlineData(0.2, 0.3)]
    [InlineData(3.0, 5.0)]
    public void A_plant_that_is_sampled_unevenly_gives_the_moments_of_one_step(double shortest, double longest)
    {
        // An integrator with a drift of 0.001 and a standard deviation of 0.002 in each step of 0.02 s.
        var random = new Random(3);
        List<double[]> rows = [[0, 0, 1]];
        for (int k = 0; k < 20_000; k++)
        {
            double steps = shortest + (longest - shortest) * random.NextDouble(), t = rows[k][0] + steps * Cart.Dt;
            double error = Normal.Sample(random, 0.001 * steps, 0.002 * Math.Sqrt(steps));
            rows.Add([t, rows[k][1] + steps * Cart.Dt * rows[k][2] + error, Math.Cos(t)]);
        }

        var result = Calibrated.Run(
            Config, _folder.Write("log.csv", Cart.Csv(rows, "t,x0,u0")),
            "-p", "model.a:=[1.0]", "-p", "model.b:=[0.02]", "-p", "wall.normal:=[1.0]");
        Assert.Equal(0.001, result.Mean[0], 1e-4);
        result.AssertCovarianceNear([4e-6], 0.06);
        Assert.Equal(shortest > 1, result.Messages.Contains("Slow states"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(40)]
    public void A_known_delay_is_recovered_and_with_it_the_covariance(int steps)
    {
        double[][] rows = new Cart { Delay = steps }.Rows();
        double seconds = Math.Round(steps * Cart.Dt, 9);
        Assert.Contains($"follows its commands about {seconds} s late ({steps} × dt)", Calibrate(rows).Prose);

        Calibrated shifted = Calibrate(rows, "--delay", $"{seconds}");
        shifted.AssertCovarianceNear(Cart.Covariance, 0.06);
        Assert.DoesNotContain("Command delay", shifted.Messages);
        Assert.Contains("These numbers leave out a delay", shifted.Yaml);
    }

    [Fact]
    public void Commands_that_stand_in_the_row_after_their_own_are_noticed() => Assert.Contains(
        "Negative delay",
        Calibrate(Plain.Zip(Plain[1..], (before, row) => (double[])[.. row[..3], before[3]])).Messages);

    [Theory]
    [InlineData("Bias: the model is off in x1 by -0.00")]
    [InlineData("The bias depends on the command: the model is off in x1 by -0.00")]
    [InlineData("Autocorrelation: each error resembles the one before, in x1 (0.6")]
    [InlineData("Negative autocorrelation")]
    [InlineData("Heavy tails")]
    [InlineData("Too few samples: 49 errors")]
    public void Each_fault_gets_its_own_finding_and_no_other(string finding)
    {
        Cart cart = finding[..4] switch
        {
            "Bias" => new() { Shape = (_, drawn, _) => drawn - 0.004 },
            "The " => new() { Gain = 0.8 },
            "Auto" => new() { Shape = (_, drawn, last) => drawn + 0.65 * last },
            "Nega" => new() { Shape = (_, drawn, last) => drawn - 0.5 * last },
            "Heav" => new() { Shape = (k, drawn, _) => k % 20 == 0 ? 4 * drawn : drawn },
            _ => new() { Steps = 50 },
        };
        Calibrated result = Calibrate(cart.Rows());
        Assert.Contains(finding, result.Prose);
        Assert.Contains($"# Warning: {finding[..8]}", result.Yaml);
        Assert.Equal(2, result.Messages.Split("warning:").Length);
    }

    [Theory]
    [InlineData(0.0, 0.0)]
    [InlineData(0.7, 0.7)]
    [InlineData(-0.5, 0.0)]
    public void The_correlation_is_that_of_the_worst_state(double ofVelocity, double expected)
    {
        string yaml = Calibrate(new Cart { Shape = (_, drawn, last) => drawn + ofVelocity * last }.Rows()).Yaml;
        string[] paths = [Config, _folder.Write("calibrated.yaml", yaml)];
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);
        var layered = new Config(paths, ParameterSources.Load(paths), "safety_filter", terminal);
        Assert.Equal(expected, layered.Setup.Options.Disturbance.Correlation, 0.025);
    }

    [Fact]
    public void The_margin_is_tried_on_the_part_that_was_not_fitted()
    {
        // A Gaussian error is beyond κ = 1 standard deviations in 15.9 % of the steps.
        string prose = Calibrate(Plain, "-p", "risk.epsilon:=0.5").Prose;
        Assert.Matches(@"the last 1,667 errors exceeded the margin of wall in 1[4-7]\.\d % of the steps", prose);

        Calibrated rougher = Calibrate(new Cart { Shape = (k, drawn, _) => k > 3333 ? 6 * drawn : drawn }.Rows());
        Assert.Contains("The margin did not hold on the last third of the log for wall", rougher.Prose);
    }

    [Fact]
    public void A_parked_plant_is_not_taken_for_a_quiet_one()
    {
        Calibrated result = Calibrate(Enumerable.Range(0, 500).Select(k => (double[])[k * Cart.Dt, 1, 0, 0]));
        Assert.Equal(new double[4], result.Covariance);
        Assert.Contains("Standing still", result.Messages);
        Assert.Contains("No noise", result.Messages);
    }

    [Theory]
    [InlineData("safety_filter", null, "safety_filter")]
    [InlineData("/**", null, "/**")]
    [InlineData("/**/safety_filter", null, "/**/safety_filter")]
    [InlineData("/robot1/safety_filter", null, "/robot1/safety_filter")]
    [InlineData("guard", "guard", "guard")]
    [InlineData("/**", "/robot1/guard", "/robot1/guard")]
    public void The_output_layers_over_the_users_file(string key, string? node, string expected)
    {
        string own = _folder.Write(
            "own.yaml", Cart.Config.Replace("safety_filter", key) + "\n    disturbance: {stddev: [1.0, 1.0]}");
        string log = _folder.Write("log.csv", Cart.Csv(Plain[..300]));
        var (code, yaml, _) = Outcome.Of("calibrate", own, log, "--node", node ??= "safety_filter");
        Assert.Equal(0, code);
        Assert.Contains($"\n{expected}:\n", yaml);

        string[] paths = [own, _folder.Write("calibrated.yaml", yaml)];
        var layered = new Config(
            paths, ParameterSources.Load(paths), node, new Terminal(TextWriter.Null, TextWriter.Null));
        Assert.Equal(Calibrate(Plain[..300]).Covariance, layered.Setup.Options.Disturbance.Covariance.ToArray());
    }

    [Fact]
    public void A_name_with_a_line_break_stays_in_the_comments()
    {
        string log = _folder.Write("a\nsafety_filter: 1\u2028b: 2.csv", Cart.Csv(Plain[..50]));
        Assert.Equal(
            6, Calibrated.Run(Config, log).Yaml.ReplaceLineEndings().Split('\n').Count(line => line is [not '#', ..]));
    }

    [Theory]
    [InlineData(0, 1, false)]
    [InlineData(1_700_000_000, 3, false)]
    [InlineData(1_700_000_000, 3, true)]
    [InlineData(-200, 3, true)]
    public void A_bag_with_unstamped_commands_gives_the_same_on_one_clock_or_two(
        long offset, int slowdown, bool withClock)
    {
        string bag = Cart.Bag(
            _folder.PathOf("bag"), Plain[..1000], time => offset * 1_000_000_000 + slowdown * time, withClock);
        var result = Calibrated.Run(Config, bag, "-r", "command:=/motor", "-p", Arrays);
        result.AssertPlainMomentsOf(Errors(Plain[..1000]));
        Assert.Equal(withClock, result.Messages.Contains("timed by /clock"));
    }

    [Fact]
    public void A_command_that_names_its_state_holds_from_that_state_on_however_late_it_was_recorded()
    {
        using (var bag = new BagWriter(_folder.PathOf("bag")))
        {
            foreach (double[] row in Plain[..300])
            {
                long time = (long)Math.Round((100 + row[0]) * 1e9);
                (State state, Command command) = (new() { Values = { row[1], row[2] } }, new() { Values = { row[3] } });
                state.Header.Stamp.Nanoseconds = command.Header.Stamp.Nanoseconds = time;
                bag.Write("/a/state", time, state);
                bag.Write("/a/command", time + 15_000_000, command);
            }

            bag.Complete();
        }

        Calibrated.Run(Config, _folder.PathOf("bag"), "-r", "__ns:=/a").AssertPlainMomentsOf(Errors(Plain[..300]));
    }

    [Fact]
    public void Joints_that_are_told_positions_have_the_error_of_their_last_step_however_slow_the_states()
    {
        var random = new Random(4);
        using (var bag = new BagWriter(_folder.PathOf("bag")))
        {
            for (long k = 1; k < 5000; k++)
            {
                long time = k * 80_000_000;
                double reached = Math.Sin(k - 1) + Normal.Sample(random, 0, 0.01);
                bag.Write("/state", time, new JointState { Name = { "other", "elbow" }, Position = { 9, reached } });
                bag.Write("/state", time + 1, new JointState { Name = { "gripper" }, Position = { 0 } });
                bag.Write("/command", time + 1000, new Float64MultiArray { Data = { Math.Sin(k) } });
            }

            bag.Complete();
        }

        var result = Calibrated.Run(_folder.Write("arm.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.02
                alpha: 0.8
                risk: {epsilon: 0.1}
                model: {type: joints, joints: [elbow], interface: position, use_urdf: true}
            """), _folder.PathOf("bag"));
        result.AssertCovarianceNear([1e-4], 0.06);
        Assert.DoesNotContain("dropped", result.Messages);
    }

    [Fact]
    public void A_missing_topic_gets_those_that_fit_and_the_way_to_choose()
    {
        string bag = Cart.Bag(_folder.PathOf("bag"), Plain[..10], time => time);
        Outcome.Of("calibrate", Config, bag, "-p", Arrays)
            .AssertRefused("'/command' is not in", "'/motor': 10 of", "-r command:=NAME");
        Outcome.Of("calibrate", Config, bag, "-r", "command:=/motor")
            .AssertRefused("has the type", "-p command.message:=TYPE");
        Outcome.Of("calibrate", Config, bag, "-r", "command=/motor").AssertRefused("expected FROM:=TO");
        var slip = Calibrated.Run(Config, bag, "-r", "command:=/motor", "-r", "stat:=/x", "-p", Arrays);
        Assert.Contains("-r stat:=/x has no effect", slip.Messages);
    }

    [Fact]
    public void A_log_that_gives_no_covariance_is_refused_with_the_cause()
    {
        Refuse(Plain[..2], "give 1 one-step errors");
        Refuse(Plain[..50].Select(row => (double[])[1000 * row[0], .. row[1..]]), "20 s apart", "in seconds?");
        Refuse(Plain[..50].Select(row => (double[])[1.7e18, .. row[1..]]), "log.csv:2", "must be in seconds");
        Refuse(Plain[..50].Select(row => (double[])[.. row[..3], double.NaN]), "steps with no command");
        Refuse(Plain[..50].Select(row => (double[])[.. row[..3], 1e200 * row[3]]), "overflow");
        string commands = _folder.Write("commands.csv", Cart.Csv(Plain[..49]));
        Outcome.Of("calibrate", Config, _folder.Write("log.csv", Cart.Csv(Plain[..50])), "--commands", commands)
            .AssertRefused("ends after 49 rows");

        void Refuse(IEnumerable<double[]> rows, params string[] words) =>
            Outcome.Of("calibrate", Config, _folder.Write("log.csv", Cart.Csv(rows))).AssertRefused(words);
    }

    [Fact]
    public void A_simulation_is_given_the_errors_themselves()
    {
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);
        var config = new Config([Config], ParameterSources.Load(Config), "safety_filter", terminal, calibrating: true);
        Assert.Equal(
            Errors(Plain).SelectMany(error => error),
            LoggedErrors.Read(config, _folder.Write("log.csv", Cart.Csv(Plain)), [], terminal)
                .SelectMany(error => error),
            (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    public void Resampled_noise_is_the_logs_and_not_the_configured_one()
    {
        string log = _folder.Write("log.csv", Cart.Csv(new Cart { Steps = 500, Shape = (_, _, _) => 0.05 }.Rows()));
        string[] simulate =
        [
            "simulate", Config, "-p", "disturbance.stddev:=[0.0, 0.0]",
            "--start", "0,0", "--nominal", "0", "--runs", "2", "--json",
        ];
        Assert.Equal(0, UnsafeRuns(simulate));
        Assert.Equal(2, UnsafeRuns([.. simulate, "--noise", "resampled", "--log", log]));
        Outcome.Of([.. simulate, "--log", log]).AssertRefused("--noise resampled");

        static int UnsafeRuns(string[] arguments) => (int)JsonNode.Parse(Outcome.Of(arguments).Output)!["unsafe_runs"]!;
    }

    private static IEnumerable<double[]> Errors(double[][] rows) => rows.Zip(rows[1..], (row, next) =>
        new[] { next[1] - row[1] - row[2] * Cart.Dt, next[2] - 0.98 * row[2] - row[3] * Cart.Dt });

    private Calibrated Calibrate(IEnumerable<double[]> rows, params string[] options) =>
        Calibrated.Run([Config, _folder.Write("log.csv", Cart.Csv(rows)), .. options]);
}
