using RiskCbf.Cli.Logs;
using RiskCbf.Recordings.Csv;
using RiskCbf.Stage;

namespace RiskCbf.Cli.Replay;

/// <summary>Filters each row of a CSV log by itself.</summary>
internal static class CsvReplay
{
    public static void Run(Config config, string path, ReplayReport? report, Terminal terminal)
    {
        config.RequireFilter();
        var stage = new LockstepStage(config.Setup);
        Model model = config.Setup.Model;
        int n = model.StateCount, m = model.InputCount;

        using var log = CsvLog.Open(path, [
            .. Columns.States(model),
            .. Columns.NominalCommands(model),
            new CsvColumn("t") { Optional = true },
        ], terminal.Warn);
        using var table = new CommandTable(terminal.Output, m, withTime: log.Has(n + m), withReasons: false);
        while (log.Read())
        {
            stage.Reset();
            StepReport done = stage.Step(log.Values[..n], log.Values.Slice(n, m));
            var step = new ReplayStep
            {
                Time = log.Values[n + m],
                Result = done.Result,
                State = log.Values[..n],
                Nominal = log.Values.Slice(n, m),
                Command = done.Published,
            };
            table.Add(done, step.Time);
            report?.Add(step);
            terminal.Progress("replaying", log.Progress);
        }
    }
}
