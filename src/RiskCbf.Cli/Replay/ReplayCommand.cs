using System.CommandLine;
using RiskCbf.Cli.Logs;
using RiskCbf.Cli.Reports;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Replay;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("replay", "Filters a log, and prints what the filter would have sent as CSV.");
        var arguments = new ConfigArguments(command, withLog: true);
        Option<string[]> remaps = Remapping.CreateOption();
        var output = new Option<string>("--output")
        {
            Description = "Also writes the commands and statuses for a bag as a new bag: a folder, or one .mcap file.",
            HelpName = "BAG",
        };
        var force = new Option<bool>("--force") { Description = "Lets --output replace a bag." };
        Option<string> page = Options.Report();
        command.Add(page);
        command.Add(remaps);
        command.Add(output);
        command.Add(force);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            string log = arguments.Log(parsed);
            string? bag = parsed.GetValue(output);
            var names = new Remapping(config.Node, parsed.GetRequiredValue(remaps));
            KeepClearOf(log, parsed.GetValue(page));
            ReplayReport? report = parsed.GetValue(page) is { } path
                ? new(new HtmlReport(path, $"Replay of {log}"), config)
                : null;
            if (Bag.IsBag(log))
            {
                KeepClearOf(log, bag);
                using BagWriter? writer = bag is null ? null : new BagWriter(bag, parsed.GetValue(force));
                ReplayBag(config, log, names, writer, report, terminal);
                writer?.Complete();
            }
            else
            {
                Require.That(bag is null, output.Name, "needs a bag as the log");
                names.WarnOfUnused(terminal);
                CsvReplay.Run(config, log, report, terminal);
            }

            report?.Save();
        });
        return command;
    }

    private static void ReplayBag(
        Config config, string log, Remapping names, BagWriter? writer, ReplayReport? report, Terminal terminal)
    {
        using var bag = Bag.Open(log, terminal.Warn, share => terminal.Progress("opening", share));
        config.TakeUrdfOf(bag, names);
        config.RequireFilter();
        Model model = config.Setup.Model;
        using var replay = new BagReplay(config.Setup, bag, names, writer, terminal);
        using var table = new CommandTable(terminal.Output, model.InputCount, withTime: true);
        replay.Run(done =>
        {
            var step = new ReplayStep
            {
                Time = done.Time / 1e9,
                Result = done.Result,
                State = done.State is null ? [] : done.State.Values.AsSpan(0, model.StateCount),
                Nominal = done.Nominal,
                Command = done.Published,
            };
            table.Add(done, step.Time);
            report?.Add(step);
        });
    }

    /// <summary>Not even <c>--force</c> may write to the recording, into it, or over a folder that holds it.</summary>
    private static void KeepClearOf(string log, string? target)
    {
        if (string.IsNullOrEmpty(target) || !Path.Exists(log))
        {
            return;
        }

        bool isMetadata = Path.GetFileName(log).Equals(BagFolder.MetadataName, StringComparison.OrdinalIgnoreCase);
        string read = Resolved(isMetadata ? $"{log}/.." : log) + "/", written = Resolved(target) + "/";
        if (read.StartsWith(written, StringComparison.Ordinal) || written.StartsWith(read, StringComparison.Ordinal))
        {
            throw new InputException($"{target}: writing there would change the log {log}; choose another place");
        }
    }

    /// <summary>The full path, with every link along it followed.</summary>
    private static string Resolved(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return "";
        }

        var entry = new FileInfo($"{Resolved(parent)}/{Path.GetFileName(path)}");
        return entry.LinkTarget is null
            ? entry.FullName
            : Resolved(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
