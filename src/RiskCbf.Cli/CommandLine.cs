using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Check;
using RiskCbf.Cli.Demo;
using RiskCbf.Cli.Import;
using RiskCbf.Cli.Replay;
using RiskCbf.Cli.Simulate;
using RiskCbf.Cli.Streaming;
using RiskCbf.Ros;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Cli;

/// <summary><c>risk-cbf</c>. It exits with 0 on success, 2 for bad input and 1 otherwise.</summary>
internal static class CommandLine
{
    private const string DebugVariable = "RISK_CBF_DEBUG";

    public static int Run(string[] args, Terminal terminal)
    {
        var root = new RootCommand("Checks, tunes and replays a risk-aware safety filter, without ROS.")
        {
            CalibrateCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ReplayCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            StreamCommand.Create(terminal),
            ImportCommand.Create(terminal),
            DemoCommand.Create(terminal),
        };

        // A formula such as "-p - v" and a file named "@home" are values, and nothing else.
        var plain = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        ParseResult parsed = root.Parse(args, plain);
        if (parsed.Action is ParseErrorAction)
        {
            foreach (ParseError error in parsed.Errors)
            {
                terminal.Say($"risk-cbf: {Describe(error)}");
            }

            terminal.Say("Try 'risk-cbf --help'.");
            return InputException.ExitCode;
        }

        try
        {
            return Invoke(parsed, terminal);
        }
        catch (Exception error)
        {
            return Report(error is AggregateException { InnerException: { } first } ? first : error, terminal);
        }
    }

    private static int Invoke(ParseResult parsed, Terminal terminal)
    {
        try
        {
            return parsed.Invoke(
                new InvocationConfiguration { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        }
        finally
        {
            terminal.EndProgress();
            terminal.Output.Flush();
        }
    }

    /// <summary>Says in one line what went wrong, and returns the exit code.</summary>
    private static int Report(Exception error, Terminal terminal)
    {
        bool isBadInput = error is InputException or FilterConfigurationException;
        if (isBadInput || error is IOException or UnauthorizedAccessException or TransportException)
        {
            terminal.Say($"risk-cbf: {error.Message}");
        }
        else if (Environment.GetEnvironmentVariable(DebugVariable) is null)
        {
            terminal.Say($"risk-cbf: internal failure. For a bug report, run it again with {DebugVariable}=1");
        }
        else
        {
            terminal.Say($"risk-cbf: {error}");
        }

        return isBadInput ? InputException.ExitCode : 1;
    }

    /// <summary>The parser's own message for a value that it cannot convert names a .NET type.</summary>
    private static string Describe(ParseError error)
    {
        if (error.SymbolResult is not OptionResult { Tokens: [.., var value], Option: var option }
            || !error.Message.Contains("as expected type", StringComparison.Ordinal))
        {
            return error.Message;
        }

        Type type = option.ValueType.GetElementType() ?? option.ValueType;
        type = Nullable.GetUnderlyingType(type) ?? type;
        string needed = Type.GetTypeCode(type) switch
        {
            _ when type.IsEnum => $"one of {string.Join(", ", Enum.GetNames(type)).ToLowerInvariant()}",
            TypeCode.Boolean => "true or false",
            TypeCode.Double => "a number, such as 0.5",
            TypeCode.Int32 => $"a whole number up to {int.MaxValue}",
            _ => "a whole number",
        };
        return $"{option.Name} is {InputException.Quote(value.Value)}, but must be {needed}";
    }
}
