using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Replay;

public sealed class CsvReplayTests : IDisposable
{
    private static readonly string Wedge = Repository.PathOf("config/pendulum_polytope.yaml");

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_reference_run_is_given_its_own_commands()
    {
        string[] lines =
            Outcome.Of(
                "replay",
                Wedge,
                Repository.PathOf("tests/reference/pendulum/polytope.gaussian.csv")).Output.TrimEnd().Split('\n');
        Assert.Equal("t,u0,status,h,reason", lines[0]);
        Reference.AssertClose(
            [.. Reference.PendulumRun("polytope.gaussian").SelectMany(row => new[] { row[0], row[4], row[5] })],
            [.. lines[1..].SelectMany(line =>
                line.Split(',').Where((_, column) => column is 0 or 1 or 3).Select(double.Parse))],
            1e-6);
    }

    [Fact]
    public void Margins_that_adapt_learn_from_the_rows_before_as_in_a_stream()
    {
        const string Adapt = "disturbance.adapt:=true";
        string rows = "x0,x1,u_nom0\n" + string.Concat(Enumerable.Repeat("0,0,-10\n0,0.01,-10\n", 50));
        string log = _folder.Write("log.csv", rows);
        string adapted = Outcome.Of("replay", Wedge, log, "-p", Adapt).Output;
        Assert.Equal(Outcome.WithInput(rows, "stream", Wedge, "-p", Adapt).Output, adapted);
        Assert.NotEqual(Outcome.Of("replay", Wedge, log).Output, adapted);
    }

    [Theory]
    [InlineData("velocity", "max_acceleration: [10.0]", "0,1 0,1 0,1", new[] { 0.1, 0.2, 0.3 })]
    [InlineData("position", "max_acceleration: [10.0]", "0,1 0.001,1 0.003,1", new[] { 0.001, 0.003, 0.006 })]
    [InlineData("velocity", "delay: 0.01", "1.99,1 1.99,1", new[] { 0.5, 0.25 })]
    [InlineData("position", "delay: 0.01", "0,1 -1,1", new[] { 0.01, -0.99 })]
    public void An_arms_rows_follow_each_other_if_earlier_commands_count(
        string kind, string setting, string rows, double[] commands)
    {
        string arm = _folder.Write("arm.yaml", $$"""
            safety_filter:
              ros__parameters:
                dt: 0.01
                alpha: 0.5
                risk: {epsilon: 0.1}
                disturbance: {stddev: [0.0]}
                model:
                  type: joints
                  joints: [elbow]
                  interface: {{kind}}
                  max_position: [2.0]
                  max_speed: [1.0]
                  {{setting}}
            """);
        string log = _folder.Write("log.csv", $"x0,u_nom0\n{rows.Replace(' ', '\n')}\n");

        string[] lines = Outcome.Of("replay", arm, log).Output.TrimEnd().Split('\n');

        Reference.AssertClose(commands, [.. lines[1..].Select(line => double.Parse(line.Split(',')[0]))], 1e-6);
    }

    [Fact]
    public void The_models_own_names_serve_and_a_row_that_is_not_finite_gets_the_fallback() => Assert.Equal(
        "u0,status,h,reason\n1,unchanged,0.075,\n0,fallback,,the state or the nominal command is not finite\n",
        Outcome.Of("replay", Wedge, _folder.Write("log.csv", "Torque,theta,omega\n1,0,0\n1,nan,0\n")).Output);

    [Theory]
    [InlineData("Time (ms),x0,x1,u_nom0")]
    [InlineData("clock,x1,x0,motor", "t_ms:=clock", "theta:=x1", "x1:=x0", "u_nom0:=Motor")]
    public void The_time_is_kept_in_seconds_and_columns_can_be_chosen(string header, params string[] rules)
    {
        string log = _folder.Write("log.csv", $"{header}\n1500,0,0,1\n");
        Assert.Equal(
            "t,u0,status,h,reason\n1.5,1,unchanged,0.075,\n",
            Outcome.Of(["replay", Wedge, log, .. rules.SelectMany(rule => new[] { "--column", rule })]).Output);
    }

    [Theory]
    [InlineData("theta=x0", "expected NAME:=HEADING")]
    [InlineData("phi:=x0", "'phi' is not one of 'x0' or 'theta'")]
    [InlineData("theta:=angle", "no column 'angle'")]
    [InlineData("t:=clock", "no column 'clock'")]
    public void A_bad_choice_of_column_is_refused(string rule, string cause) => Outcome
        .Of("replay", Wedge, _folder.Write("log.csv", "x0,x1,u_nom0\n0,0,0\n"), "--column", rule)
        .AssertRefused(cause);

    [Fact]
    public void A_missing_column_is_refused_by_name() =>
        Outcome.Of("replay", Wedge, _folder.Write("log.csv", "x0,x1,u0\n0,0,0\n")).AssertRefused("log.csv", "u_nom0");
}
