using System.CommandLine;
using RiskCbf.Cli.Logs;
using RiskCbf.Ros;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary><c>risk-cbf calibrate</c>: measures on a log what the parameter file has to state.</summary>
internal sealed class CalibrateCommand(Terminal terminal)
{
    private const double LongestDelay = 3600;

    private readonly Option<string[]> _remaps = Remapping.CreateOption();
    private readonly Option<string[]> _columns = Columns.CreateOption();
    private readonly Option<bool> _json = Options.Json();

    private readonly Option<string> _commands = new("--commands")
    {
        Description = "A second CSV file that holds the applied commands, row for row.",
        HelpName = "CSV",
    };

    private readonly Option<double?> _delay = new("--delay")
    {
        Description = "Takes the commands to act this late, whatever the model says.",
        HelpName = "SECONDS",
    };

    public static Command Create(Terminal terminal)
    {
        var verb = new CalibrateCommand(terminal);
        var command = new Command("calibrate", "Measures the disturbance in a log, and prints it as a parameter file.")
        {
            verb._remaps, verb._columns, verb._commands, verb._delay, verb._json,
        };
        var arguments = new ConfigArguments(command, withLog: true);
        command.SetAction(parsed => verb.Run(parsed, arguments));
        return command;
    }

    private void Run(ParseResult parsed, ConfigArguments arguments)
    {
        double? delay = parsed.GetValue(_delay);
        if (delay is not (null or (>= 0 and <= LongestDelay)))
        {
            throw new InputException($"--delay is {delay}, but must be from 0 to {LongestDelay} seconds");
        }

        Config config = arguments.Load(parsed, terminal, calibrating: true);
        var reader = new LogReader(config, terminal)
        {
            Remaps = parsed.GetRequiredValue(_remaps),
            ColumnRules = parsed.GetRequiredValue(_columns),
            CommandsPath = parsed.GetValue(_commands),
        };
        using TimeSeries log = reader.Read(arguments.Log(parsed));
        string key = config.Sources.KeyToOverride(config.Node, "disturbance.", Catalog.ModelType.Name);
        if (config.Setup.Options.Measurement is not null)
        {
            NoiseFitText.Print(new NoiseFit(log, delay ?? 0), key, parsed.GetValue(_json), terminal);
            return;
        }

        var calibration = new Calibration(log, delay);
        terminal.EndProgress();
        if (parsed.GetValue(_json))
        {
            terminal.Output.WriteJson(CalibrationJson.Of(calibration));
        }
        else
        {
            CalibrationText.Print(calibration, key, terminal);
        }
    }
}
