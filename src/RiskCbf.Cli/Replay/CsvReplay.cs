using RiskCbf.Cli.Logs;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Cli.Replay;

/// <summary>Filters each row of a CSV log by itself.</summary>
internal static class CsvReplay
{
    public static void Run(Config config, string path, Terminal terminal)
    {
        IStepFilter filter = config.RequireFilter();
        Model model = config.Setup.Model.Model;
        int n = model.StateCount, m = model.InputCount;

        // An input named u0 would be mistaken for the column of a filter's output, so only its nominal name counts.
        using var log = CsvLog.Open(path, [
            .. model.StateNames.Select((name, i) => new CsvColumn($"x{i}", name)),
            .. model.InputNames.Select((name, j) => name == $"u{j}" ? new CsvColumn($"u_nom{j}") : new($"u_nom{j}", name)),
            new CsvColumn("t") { Optional = true },
        ], terminal.Warn);
        int timed = log.Has(n + m) ? 1 : 0;
        using var output = new CsvOutput(terminal.Output);
        output.WriteRow([.. Enumerable.Repeat("t", timed), .. Enumerable.Range(0, m).Select(j => $"u{j}"), "status", "h"]);

        var command = new double[m];
        while (log.Read())
        {
            FilterResult result = filter.Step(log.Values[..n], log.Values.Slice(n, m), command);
            output.Write(log.Values.Slice(n + m, timed));
            double[]? sent = result.Status == StepStatus.Fallback ? config.Setup.Fallback : command;
            output.WriteOrLeaveEmpty(sent, m);
            output.Write(result.Status.Name());
            output.WriteOrLeaveEmpty(double.IsNaN(result.MinH) ? [] : [result.MinH], 1);
            output.EndRow();
            terminal.Progress("replaying", log.Progress);
        }
    }

    private static void WriteOrLeaveEmpty(this CsvOutput output, ReadOnlySpan<double> values, int cells)
    {
        output.Write(values);
        for (int i = values.Length; i < cells; i++)
        {
            output.Write("");
        }
    }
}
