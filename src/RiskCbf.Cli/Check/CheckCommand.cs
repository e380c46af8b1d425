using System.CommandLine;

namespace RiskCbf.Cli.Check;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("check", "Validates parameter files.");
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            foreach (string refusal in config.Sources.StockRefusals)
            {
                terminal.Warn(refusal);
            }

            terminal.Output.WriteLine("The parameters are valid.");
        });
        return command;
    }
}
