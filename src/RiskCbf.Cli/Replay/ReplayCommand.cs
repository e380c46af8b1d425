using System.CommandLine;
using RiskCbf.Cli.Logs;
using RiskCbf.Cli.Reports;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Replay;

/// <summary><c>risk-cbf replay</c>: what the filter would have sent, had it run during a log.</summary>
internal sealed class ReplayCommand(Terminal terminal)
{
    private readonly Option<string> _report = Options.Report();
    private readonly Option<string[]> _remaps = Remapping.CreateOption();
    private readonly Option<string[]> _columns = Columns.CreateOption();
    private readonly Option<bool> _force = new("--force") { Description = "Lets --output replace a bag." };

    private readonly Option<string> _output = new("--output")
    {
        Description = "Also writes the commands and statuses for a bag as a new bag: a folder, or one .mcap file.",
        HelpName = "BAG",
    };

    public static Command Create(Terminal terminal)
    {
        var verb = new ReplayCommand(terminal);
        var command = new Command("replay", "Filters a log, and prints what the filter would have sent as CSV.")
        {
            verb._report, verb._remaps, verb._columns, verb._output, verb._force,
        };
        var arguments = new ConfigArguments(command, withLog: true);
        command.SetAction(parsed => verb.Run(parsed, arguments.Load(parsed, terminal), arguments.Log(parsed)));
        return command;
    }

    /// <summary>Not even <c>--force</c> may write to the recording, into it, or over a folder that holds it.</summary>
    private static void RefuseToChange(string log, string? target)
    {
        if (string.IsNullOrEmpty(target) || !Path.Exists(log))
        {
            return;
        }

        bool isMetadata = Path.GetFileName(log).Equals(BagFolder.MetadataName, StringComparison.OrdinalIgnoreCase);
        string read = FileStatus.FollowLinks(isMetadata ? $"{log}/.." : log).TrimEnd('/') + "/";
        string written = FileStatus.FollowLinks(target).TrimEnd('/') + "/";
        if (read.StartsWith(written, StringComparison.Ordinal) || written.StartsWith(read, StringComparison.Ordinal))
        {
            throw new InputException($"{target}: writing there would change the log {log}; choose another place");
        }
    }

    private void Run(ParseResult parsed, Config config, string log)
    {
        var names = new Remapping(config.Node, parsed.GetRequiredValue(_remaps));
        string? page = parsed.GetValue(_report);
        string? output = parsed.GetValue(_output);
        RefuseToChange(log, page);
        ReplayReport? report = page is null ? null : new(new HtmlReport(page, $"Replay of {log}"), config);
        if (Bag.IsBag(log))
        {
            Columns.RefuseForBag(parsed.GetRequiredValue(_columns));
            RefuseToChange(log, output);
            using BagWriter? writer = output is null ? null : new BagWriter(output, parsed.GetValue(_force));
            ReplayBag(config, log, names, writer, report);
            writer?.Complete();
        }
        else
        {
            Require.That(output is null, _output.Name, "needs a bag as the log");
            names.WarnOfUnused(terminal);
            CsvReplay.Run(config, log, parsed.GetRequiredValue(_columns), report, terminal);
        }

        report?.Save();
    }

    private void ReplayBag(Config config, string log, Remapping names, BagWriter? writer, ReplayReport? report)
    {
        using var bag = Bag.Open(log, terminal.Warn, share => terminal.Progress("opening", share));
        config.TakeUrdfOf(bag, names);
        config.RequireFilter();
        using var replay = new BagReplay(config.Setup, bag, names, writer, terminal);
        using var table = new CommandTable(terminal.Output, config.Setup.Model.InputCount, withTime: true);
        report?.Watch(replay.Memory);
        replay.Run(step =>
        {
            double time = Nanoseconds.ToSeconds(step.Time);
            table.Add(step, time);
            report?.Add(step, time);
        });
    }
}
