using RiskCbf.Cli.Logs;
using RiskCbf.Recordings.Csv;
using RiskCbf.Stage;

namespace RiskCbf.Cli.Replay;

/// <summary>Filters each row of a CSV log by itself, unless the filter needs the rows before it.</summary>
internal static class CsvReplay
{
    public static void Run(Config config, string path, string[] columnRules, ReplayReport? report, Terminal terminal)
    {
        config.RequireFilter();
        var stage = new LockstepStage(config.Setup);
        Model model = config.Setup.Model;
        var columns = Columns.WithNominalCommands(config.Setup.Options, columnRules);
        using var log = CsvLog.Open(path, [.. columns.States, .. columns.Commands], terminal.Warn);
        bool hasTime = log.FindTime(columns.Time);
        using var table = new CommandTable(terminal.Output, model.InputCount, hasTime);
        report?.Watch(stage.Memory);
        bool isSequence = config.Setup.Robot.DependsOnEarlierSteps || config.Setup.Options.Estimator is not null;
        while (log.Read())
        {
            if (!isSequence)
            {
                stage.Reset();
            }

            StepReport step = stage.Step(log.Values[..^model.InputCount], log.Values[^model.InputCount..]);
            table.Add(step, log.Time);
            report?.Add(step, log.Time);
            terminal.Progress("replaying", log.Progress);
        }
    }
}
