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

        // An input named u0 would be mistaken for the column of a filter's output, so only its nominal name counts.
        using var log = CsvLog.Open(path, [
            .. model.StateNames.Select((name, i) => new CsvColumn($"x{i}", name)),
            .. model.InputNames.Select(
                (name, j) => name == $"u{j}" ? new CsvColumn($"u_nom{j}") : new($"u_nom{j}", name)),
            new CsvColumn("t") { Optional = true },
        ], terminal.Warn);
        using var table = new ReplayTable(terminal.Output, m, timed: log.Has(n + m), withReasons: false);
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
            table.Add(step);
            report?.Add(step);
            terminal.Progress("replaying", log.Progress);
        }
    }
}
