using RiskCbf.Cli.Logs;
using RiskCbf.Recordings.Csv;
using RiskCbf.Stage;

namespace RiskCbf.Cli.Replay;

/// <summary>Filters each row of a CSV log by itself.</summary>
internal static class CsvReplay
{
    public static void Run(Config config, string path, string[] columnRules, ReplayReport? report, Terminal terminal)
    {
        config.RequireFilter();
        var stage = new LockstepStage(config.Setup);
        Model model = config.Setup.Model;
        var columns = Columns.WithNominalCommands(model, columnRules);
        using var log = CsvLog.Open(path, [.. columns.States, .. columns.Commands], terminal.Warn);
        bool hasTime = log.FindTime(columns.Time);
        using var table = new CommandTable(terminal.Output, model.InputCount, hasTime);
        report?.Watch(stage.Memory);
        while (log.Read())
        {
            stage.Reset();
            StepReport step = stage.Step(log.Values[..model.StateCount], log.Values[model.StateCount..]);
            table.Add(step, log.Time);
            report?.Add(step, log.Time);
            terminal.Progress("replaying", log.Progress);
        }
    }
}
