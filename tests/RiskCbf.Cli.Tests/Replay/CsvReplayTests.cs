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
        Assert.Equal("t,u0,status,h", lines[0]);
        Reference.AssertClose(
            [.. Reference.PendulumRun("polytope.gaussian").SelectMany(row => new[] { row[0], row[4], row[5] })],
            [.. lines[1..].SelectMany(line => line.Split(',').Where((_, column) => column != 2).Select(double.Parse))],
            1e-6);
    }

    [Fact]
    public void The_models_own_names_serve_and_a_row_that_is_not_finite_gets_the_fallback() => Assert.Equal(
        "u0,status,h\n1,unchanged,0.075\n0,fallback,\n",
        Outcome.Of("replay", Wedge, _folder.Write("log.csv", "Torque,theta,omega\n1,0,0\n1,nan,0\n")).Output);

    [Fact]
    public void A_missing_column_is_refused_by_name() =>
        Outcome.Of("replay", Wedge, _folder.Write("log.csv", "x0,x1,u0\n0,0,0\n")).AssertRefused("log.csv", "u_nom0");
}
