using System.Diagnostics;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Streaming;

public sealed class StreamTests : IDisposable
{
    private static readonly string Cart = Repository.PathOf("config/cart.yaml");

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_reference_run_is_given_its_own_commands()
    {
        string input = File.ReadAllText(Repository.PathOf("tests/reference/pendulum/polytope.gaussian.csv"));

        string[][] rows = Rows(input, Repository.PathOf("config/pendulum_polytope.yaml"));

        Reference.AssertClose(
            [.. Reference.PendulumRun("polytope.gaussian").SelectMany(row => new[] { row[4], row[5] })],
            [.. rows.SelectMany(row => new[] { double.Parse(row[0]), double.Parse(row[2]) })],
            1e-6);
    }

    [Theory]
    [InlineData("Force;Speed;Position\r\n5;0,5;0,7\r\n\r\n")]
    [InlineData("\n# t x0 x1 u_nom0\n# a comment\n 9  0.7  0.5  5")]
    [InlineData("x0,x1,u_nom0,\r\"0.7\",0.5,5\r")]
    public void Other_forms_of_csv_get_the_same_answer(string input) =>
        Assert.Equal(Rows("x0,x1,u_nom0\n0.7,0.5,5\n", Cart), Rows(input, Cart));

    [Theory]
    [InlineData("0,oops,1", "'oops' in the column 'x1' is not a number")]
    [InlineData("0,,1", "'' in the column 'x1' is not a number")]
    [InlineData("0,nan,1", "not finite")]
    [InlineData("0,0", "the row has 2 cells")]
    [InlineData("0,0,1,5", "the row has 4 cells")]
    [InlineData("0,\"0,1", "a quote opens")]
    public void A_bad_row_gets_the_fallback_with_its_reason_and_the_stream_goes_on(string row, string reason)
    {
        string[][] rows = Rows($"x0,x1,u_nom0\n{row}\n0,0,1\n", Cart, "-p", "fallback.command:=[-2.0]");

        Assert.Equal(2, rows.Length);
        Assert.Equal(["-2", "fallback", ""], rows[0][..3]);
        Assert.Contains(reason, rows[0][3]);
        Assert.Equal(["1", "unchanged"], rows[1][..2]);
    }

    [Fact]
    public void An_arm_remembers_its_last_command_so_its_speed_limit_holds_from_row_to_row()
    {
        string arm = _folder.Write("arm.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.02
                alpha: 0.8
                risk: {epsilon: 0.1}
                disturbance: {stddev: [0.001]}
                model: {type: joints, joints: [elbow], interface: position}
            """);
        string urdf = _folder.Write("arm.urdf", """
            <robot><joint name="elbow" type="revolute"><limit lower="-3" upper="3" velocity="0.5"/></joint></robot>
            """);

        string[][] rows = Rows("x0,u_nom0\n0,1\n0,1\n0,1\n", arm, "-p", $"model.urdf_file:={urdf}");

        Reference.AssertClose([0.01, 0.02, 0.03], [.. rows.Select(row => double.Parse(row[0]))], 1e-9);
    }

    [Fact]
    public void A_header_without_a_column_is_refused() =>
        Outcome.WithInput("x0,u_nom0\n0,0\n", "stream", Cart).AssertRefused("standard input", "'x1' or 'speed'");

    [Fact]
    public void A_robot_that_needs_a_sensor_is_refused() =>
        Outcome.WithInput("", "stream", Repository.PathOf("config/mobile_base.yaml")).AssertRefused("laser scans");

    [Fact]
    public void A_robot_that_needs_more_than_the_models_states_is_refused()
    {
        string fenced = _folder.Write("fence.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.05
                alpha: 0.8
                risk: {epsilon: 0.1}
                disturbance: {stddev: [0.001, 0.001, 0.001]}
                model: {type: mobile_base, radius: 0.2, delay: 0.1, deceleration: 1.0, angular_deceleration: 1.0}
                safe_sets: [fence]
                fence: {type: half_space, normal: [-1.0, 0.0, 0.0], offset: 5.0}
            """);
        Outcome.WithInput("", "stream", fenced).AssertRefused("nav_msgs/msg/Odometry");
    }

    [Fact]
    public async Task Each_row_is_answered_before_the_next_is_written()
    {
        var start = new ProcessStartInfo(Path.Combine(AppContext.BaseDirectory, "risk-cbf"), ["stream", Cart])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using Process filter = Process.Start(start)!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));

        async Task<string?> Ask(string line)
        {
            await filter.StandardInput.WriteLineAsync(line);
            return await filter.StandardOutput.ReadLineAsync(patience.Token);
        }

        Assert.Equal("u0,status,h,reason", await Ask("position,speed,force"));
        Assert.StartsWith("1,unchanged,", await Ask("0,0,1"));
        Assert.Contains(",corrected,", await Ask("0.7,0.5,5"));
        filter.StandardInput.Close();
        await filter.WaitForExitAsync(patience.Token);
        Assert.Equal(0, filter.ExitCode);
    }

    private static string[][] Rows(string input, params string[] arguments)
    {
        var outcome = Outcome.WithInput(input, ["stream", .. arguments]);
        Assert.True(outcome.Code == 0, outcome.Messages);
        string[] lines = outcome.Output.TrimEnd('\n').Split('\n');
        Assert.Equal("u0,status,h,reason", lines[0]);
        return [.. lines[1..].Select(line => line.Split(',', 4))];
    }
}
