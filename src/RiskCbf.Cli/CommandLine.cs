using System.CommandLine;
using System.CommandLine.Parsing;
using RiskCbf.Cli.Check;
using RiskCbf.Cli.Demo;
using RiskCbf.Cli.Replay;
using RiskCbf.Ros;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Cli;

/// <summary><c>risk-cbf</c>. It exits with 0 on success, 2 for bad input and 1 otherwise.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, Terminal terminal)
    {
        var root = new RootCommand("Checks, tunes and replays a risk-aware safety filter, without ROS.")
        {
            CheckCommand.Create(terminal),
            ReplayCommand.Create(terminal),
            DemoCommand.Create(terminal),
        };
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            foreach (ParseError error in parsed.Errors)
            {
                terminal.Say($"risk-cbf: {error.Message}");
            }

            terminal.Say("Try 'risk-cbf --help'.");
            return InputException.ExitCode;
        }

        try
        {
            return parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error)
        {
            // Only a fault of our own needs its stack.
            bool explained = error is InputException or IOException or UnauthorizedAccessException or TransportException;
            terminal.Say($"risk-cbf: {(explained ? error.Message : error.ToString())}");
            return error is InputException ? InputException.ExitCode : 1;
        }
        finally
        {
            terminal.EndProgress();
        }
    }
}
