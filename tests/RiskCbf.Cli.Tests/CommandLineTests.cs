using System.Diagnostics;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests;

public sealed class CommandLineTests
{
    private static readonly string Cart = Repository.PathOf("config/cart.yaml");

    [Fact]
    public void The_demo_has_help() => Assert.Contains("--noise", Outcome.Of("demo", "--help").Output);

    [Theory]
    [InlineData("simulate", "--runs", "a whole number")]
    [InlineData("simulate", "--seed", "a whole number")]
    [InlineData("calibrate", "--delay", "a number")]
    public void A_value_of_the_wrong_kind_is_explained_without_a_dotnet_type(string verb, string option, string kind)
    {
        var outcome = Outcome.Of(verb, Cart, option, "many");
        outcome.AssertRefused($"{option} is 'many', but must be {kind}");
        Assert.DoesNotContain("System.", outcome.Messages);
    }

    [Theory]
    [InlineData("\"$0\" check \"$1\" > /dev/full", "No space left on device")]
    [InlineData("{ echo x0,x1,u_nom0; yes 0,0,1; } 2>&- | \"$0\" stream \"$1\" | head -1", "the pipe was closed")]
    public async Task A_full_disk_or_a_closed_pipe_gives_one_line(string script, string cause)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "risk-cbf");
        var start = new ProcessStartInfo("bash", ["-o", "pipefail", "-c", script, program, Cart])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process shell = Process.Start(start)!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));

        string messages = await shell.StandardError.ReadToEndAsync(patience.Token);
        await shell.WaitForExitAsync(patience.Token);

        Assert.Equal($"risk-cbf: cannot write to standard output: {cause}\n", messages);
        Assert.Equal(1, shell.ExitCode);
    }
}
