using System.CommandLine;

namespace RiskCbf.Cli.Replay;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("replay", "Filters a log, and prints what the filter would have sent as CSV.");
        var arguments = new ConfigArguments(command, withLog: true);
        command.SetAction(parsed => CsvReplay.Run(arguments.Load(parsed, terminal), arguments.Log(parsed), terminal));
        return command;
    }
}
