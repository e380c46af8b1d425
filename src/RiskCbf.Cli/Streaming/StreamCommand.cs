using System.CommandLine;
using RiskCbf.Cli.Logs;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Stage;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Streaming;

/// <summary><c>risk-cbf stream</c>: the filter as a pipe, for a simulator in any language.</summary>
internal static class StreamCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "stream", "Reads states and commands as CSV from standard input, and answers each with a safe command.");
        var arguments = new ConfigArguments(command);
        Option<string[]> columns = Columns.CreateOption();
        command.Add(columns);
        command.SetAction(parsed => Run(arguments.Load(parsed, terminal), parsed.GetRequiredValue(columns), terminal));
        return command;
    }

    private static void Run(Config config, string[] columnRules, Terminal terminal)
    {
        config.RequireFilter();
        FilterSetup setup = config.Setup;
        var stage = new LockstepStage(setup);
        RequireOnlyModelStates(config);
        if (!setup.Robot.HasStop)
        {
            terminal.Warn("fallback.command is not set, so a row that cannot be filtered gets empty command cells");
        }

        Model model = setup.Model;
        var columns = Columns.WithNominalCommands(setup.Options, columnRules);
        var rows = new CsvPipe(terminal.Input, "standard input", [.. columns.States, .. columns.Commands]);
        using var table = new CommandTable(terminal.Output, model.InputCount, withTime: false);
        terminal.Output.Flush();
        while (rows.Read())
        {
            StepReport step = rows.Fault is null
                ? stage.Step(rows.Values[..^model.InputCount], rows.Values[^model.InputCount..])
                : stage.Stop(new Reason(Severity.Warning, $"bad row: {rows.Fault}"));
            table.Add(step);
            terminal.Output.Flush();
        }
    }

    /// <summary>Whatever a row lacks would be taken for zero, and a moving robot for one at rest.</summary>
    private static void RequireOnlyModelStates(Config config)
    {
        FilterSetup setup = config.Setup;
        if (setup.Topics.State.Length > setup.Options.ReportedCount)
        {
            string states = string.Join(", ", setup.Model.StateNames);
            throw new InputException(
                $"{string.Join(", ", config.Paths)}: the model '{setup.ModelType}' needs whole "
                + $"{setup.Topics.State.Type} messages, and a row holds only {states}. Run the node, or replay a bag");
        }
    }
}
