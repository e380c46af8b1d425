using System.CommandLine;
using RiskCbf.Cli.Logs;
using RiskCbf.Ros;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("calibrate", "Measures the disturbance in a log, and prints it as a parameter file.");
        var arguments = new ConfigArguments(command, withLog: true);
        Option<string[]> remaps = Remapping.CreateOption();
        var commands = new Option<string>("--commands")
        {
            Description = "A second CSV file that holds the applied commands, row for row.",
            HelpName = "CSV",
        };
        var delay = new Option<double?>("--delay")
        {
            Description = "Takes the commands to act this late, whatever the model says.",
            HelpName = "SECONDS",
        };
        command.Add(remaps);
        command.Add(commands);
        command.Add(delay);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(delay) is { } seconds and not (>= 0 and <= 3600))
            {
                throw new InputException($"--delay is {seconds}, but must be from 0 to 3600 seconds");
            }

            Config config = arguments.Load(parsed, terminal, calibrating: true);
            string log = arguments.Log(parsed);
            var names = new Remapping(config.Node, parsed.GetRequiredValue(remaps));
            using Recording recording = RecordingReader.Read(config, log, parsed.GetValue(commands), names, terminal);
            string key = config.Sources.KeyToOverride(config.Node, "disturbance.", Catalog.ModelType.Name);
            CalibrationText.Print(new Calibration(recording, parsed.GetValue(delay)), log, key, terminal);
        });
        return command;
    }
}
