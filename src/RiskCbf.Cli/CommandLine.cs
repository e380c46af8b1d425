using System.CommandLine;
using System.CommandLine.Parsing;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Check;
using RiskCbf.Cli.Demo;
using RiskCbf.Cli.Replay;
using RiskCbf.Cli.Simulate;
using RiskCbf.Cli.Streaming;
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
            CalibrateCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ReplayCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            StreamCommand.Create(terminal),
            DemoCommand.Create(terminal),
        };

        // A formula such as "-p - v" and a file named "@home" are values, and nothing else.
        var plain = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        ParseResult parsed = root.Parse(args, plain);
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
            return parsed.Invoke(
                new InvocationConfiguration { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error)
        {
            bool bad = error is InputException or FilterConfigurationException;

            // Only a fault of our own needs its stack.
            bool explained = bad || error is IOException or UnauthorizedAccessException or TransportException;
            terminal.Say($"risk-cbf: {(explained ? error.Message : error.ToString())}");
            return bad ? InputException.ExitCode : 1;
        }
        finally
        {
            terminal.EndProgress();
        }
    }
}
