using System.CommandLine;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Check;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var min = new Option<string>("--min") { Description = "The least states to sample, as in -1,-2." };
        var max = new Option<string>("--max") { Description = "The greatest states to sample." };
        var strict = new Option<bool>("--strict") { Description = "Treats warnings as errors." };
        var axes = new Option<string>("--axes")
        {
            Description = "The two states over which a backup's savable region is drawn, as in x,vx.",
        };
        var picture = new Option<string>("--picture")
        {
            Description = "Also writes that region as a picture.",
            HelpName = "FILE.svg",
        };
        Option<bool> json = Options.Json();
        var command = new Command("check", "Validates parameter files, and explains what the filter will do.")
        {
            min,
            max,
            axes,
            picture,
            strict,
            json,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            Model model = config.Setup.Model;
            foreach (string refusal in config.Sources.StockRefusals)
            {
                terminal.Warn(refusal);
            }

            var result = CheckResult.Of(config.Setup, parsed.State(min, model), parsed.State(max, model));
            SavableRegion? region = SavableRegion.Of(result.Backup, parsed.GetValue(axes), parsed.GetValue(picture));
            if (parsed.GetValue(json))
            {
                terminal.Output.WriteJson(result);
            }
            else
            {
                CheckText.Print(result, config.Setup.Options, terminal.Output);
                region?.Print(terminal.Output);
            }

            FindingLevel fatal = parsed.GetValue(strict) ? FindingLevel.Warning : FindingLevel.Error;
            if (result.Findings.FirstOrDefault(finding => finding.Severity >= fatal) is { } failure)
            {
                terminal.Output.Flush();
                throw new InputException($"{string.Join(", ", config.Paths)}: {failure.Message}");
            }
        });
        return command;
    }
}
