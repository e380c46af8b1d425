using RiskCbf.Cli.Logs;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Reads states and applied commands from a bag, through the node's own adapters, or from CSV.</summary>
/// <param name="config">The filter. If it waits for a URDF, it gets the bag's.</param>
/// <param name="terminal">Hears of progress and losses.</param>
internal sealed class LogReader(Config config, Terminal terminal)
{
    // A Unix time in the year 2096. Anything larger is in another unit.
    private const double LatestSeconds = 4e9;

    /// <summary>The rules of <c>--remap</c>.</summary>
    public string[] Remaps { get; init; } = [];

    /// <summary>The rules of <c>--column</c>.</summary>
    public string[] ColumnRules { get; init; } = [];

    /// <summary>A second CSV file that holds the commands, row for row.</summary>
    public string? CommandsPath { get; init; }

    /// <exception cref="InputException">The log cannot be read, or lacks states or commands.</exception>
    public TimeSeries Read(string path)
    {
        var names = new Remapping(config.Node, Remaps);
        using Bag? bag = Bag.IsBag(path) ? OpenBag(path) : null;
        if (bag is not null)
        {
            config.TakeUrdfOf(bag, names);
        }

        var log = new TimeSeries(path, config.Setup, terminal);
        try
        {
            if (bag is null)
            {
                ReadCsv(log);
            }
            else
            {
                ReadBag(log, bag, names);
            }

            names.WarnOfUnused(terminal);
            return log;
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    private Bag OpenBag(string path)
    {
        Columns.RefuseForBag(ColumnRules);
        if (CommandsPath is not null)
        {
            throw new InputException($"{path}: --commands is for CSV; choose a bag's commands with -r command:=TOPIC");
        }

        return Bag.Open(path, terminal.Warn, share => terminal.Progress("opening", share));
    }

    private void ReadBag(TimeSeries log, Bag bag, Remapping names)
    {
        TopicSettings topics = log.Setup.Topics;
        var ports = new BagPorts(bag, names);
        InputChannel state = topics.CreateStateChannel(ports);
        InputChannel command = topics.CreateCommandChannel(ports);
        topics.State.Subscribe(state, default, reading =>
        {
            // An adapter asks the channel whether its states are flowing.
            state.TryAccept(0);
            log.AddState(reading.Stamp == 0 ? ports.Now : reading.Stamp, reading.Values);
        });

        // A command's stamp may be on the wrong clock, or frozen, and still be obeyed.
        long lastStamp = 0;
        topics.Command.Subscribe(command, default, reading =>
        {
            bool isOnClock = reading.Stamp != 0 && Math.Abs(reading.Stamp - ports.Now) < Nanoseconds.PerSecond;
            bool isFrozen = reading.Stamp == lastStamp && !topics.Command.HasStateStamp;
            log.AddCommand(isOnClock && !isFrozen ? reading.Stamp : ports.Now, reading.Values);
            lastStamp = reading.Stamp;
        });
        ports.Require([state, command]);

        using var clock = BagClock.Of(bag, names, topics.State, Nanoseconds.PerSecond, terminal);
        foreach (BagMessage message in ports.Read(share => terminal.Progress("reading", share)))
        {
            ports.Now = clock.At(message.Time);
            ports.Deliver(message);
        }

        ports.WarnOfLosses([state, command], terminal);
    }

    private void ReadCsv(TimeSeries log)
    {
        FilterOptions options = log.Setup.Options;
        var columns = Columns.WithAppliedCommands(options, ColumnRules);
        CsvColumn[] needed = CommandsPath is null ? [.. columns.States, .. columns.Commands] : columns.States;
        using var rows = CsvLog.Open(log.Path, needed, terminal.Warn);
        using CsvLog? commands =
            CommandsPath is null ? null : CsvLog.Open(CommandsPath, columns.Commands, terminal.Warn);
        log.HasOwnTimes = rows.FindTime(columns.Time);
        for (long row = 0; rows.Read(); row++)
        {
            if (commands?.Read() == false)
            {
                throw new InputException($"{CommandsPath}: it ends after {row:N0} rows, but {log.Path} goes on. "
                    + "The two are paired row for row");
            }

            // A row without a time is left out, and the gap shows in the times of the others.
            long? time = log.HasOwnTimes ? TimeOf(rows, log.Path) : row * log.Setup.Topics.Period;
            if (time is not null)
            {
                log.AddState(time.Value, rows.Values);
                log.AddCommand(time.Value, commands is null ? rows.Values[options.ReportedCount..] : commands.Values);
            }

            terminal.Progress("reading", rows.Progress);
        }

        if (commands?.Read() == true)
        {
            throw new InputException($"{CommandsPath}:{commands.Line}: it goes on after {log.Path} has ended. "
                + "The two are paired row for row");
        }
    }

    private static long? TimeOf(CsvLog rows, string path)
    {
        if (Math.Abs(rows.Time) >= LatestSeconds)
        {
            throw new InputException($"{path}:{rows.Line}: the time is {rows.Time}, but must be in seconds. "
                + "For another unit, name the column as in --column t_ns:=HEADING");
        }

        return double.IsNaN(rows.Time) ? null : Nanoseconds.FromSeconds(rows.Time);
    }
}
