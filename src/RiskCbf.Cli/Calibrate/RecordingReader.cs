using RiskCbf.Cli.Logs;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Fills a <see cref="Recording"/> from a bag, through the node's own adapters, or from CSV.</summary>
internal static class RecordingReader
{
    private const long Second = 1_000_000_000;

    private static readonly string[] TimeColumns = ["t", "time", "stamp"];

    /// <param name="config">The filter. If it waits for a URDF, it gets the bag's.</param>
    /// <param name="path">The log.</param>
    /// <param name="commands">A second CSV file that holds the commands, row for row, or null.</param>
    /// <param name="names">A bag's topics.</param>
    /// <param name="terminal">Hears of progress and losses.</param>
    /// <exception cref="InputException">The log cannot be read, or lacks states or commands.</exception>
    public static Recording Read(Config config, string path, string? commands, Remapping names, Terminal terminal)
    {
        using Bag? bag = !Bag.IsBag(path) ? null
            : commands is null ? Bag.Open(path, terminal.Warn, share => terminal.Progress("opening", share))
            : throw new InputException(
                $"{path}: --commands is for CSV; choose a bag's commands with -r command:=TOPIC");
        if (bag is not null)
        {
            config.TakeUrdfOf(bag, names);
        }

        var recording = new Recording(path, config.Setup, terminal);
        try
        {
            if (bag is null)
            {
                ReadCsv(recording, commands, terminal);
            }
            else
            {
                ReadBag(recording, bag, names, terminal);
            }

            names.WarnOfUnused(terminal);
            return recording;
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    private static void ReadBag(Recording recording, Bag bag, Remapping names, Terminal terminal)
    {
        TopicSettings wiring = recording.Setup.Topics;
        var ports = new BagPorts(bag, names);
        InputChannel state = wiring.CreateStateChannel(ports);
        InputChannel command = wiring.CreateCommandChannel(ports);
        wiring.State.Subscribe(state, default, reading =>
        {
            // An adapter asks the channel whether its states are flowing.
            state.TryAccept(0);
            recording.AddState(reading.Stamp == 0 ? ports.Now : reading.Stamp, reading.Values);
        });

        // A command's stamp may be on the wrong clock, or frozen, and still be obeyed.
        long lastStamp = 0;
        wiring.Command.Subscribe(command, default, reading =>
        {
            long stamp = reading.Stamp;
            bool usable = stamp != 0 && Math.Abs(stamp - ports.Now) < Second
                && (stamp != lastStamp || wiring.Command.HasStateStamp);
            recording.AddCommand(usable ? stamp : ports.Now, reading.Values);
            lastStamp = stamp;
        });
        ports.Require([state, command]);

        using var clock = BagClock.Of(bag, names, wiring.State, Second, terminal);
        foreach (BagMessage message in ports.Read(share => terminal.Progress("reading", share)))
        {
            ports.Now = clock.At(message.Time);
            ports.Deliver(message);
        }

        ports.WarnOfLosses([state, command], terminal);
    }

    private static void ReadCsv(Recording recording, string? commandsPath, Terminal terminal)
    {
        Model model = recording.Setup.Model;
        int n = model.StateCount;
        CsvColumn[] inputs = [.. model.InputNames.Select((name, j) => new CsvColumn($"u{j}", name))];

        // A state or an input may itself be called t.
        string[] times = [.. TimeColumns
            .Except([.. model.StateNames, .. model.InputNames], StringComparer.OrdinalIgnoreCase)
            .Take(2)];
        using var log = CsvLog.Open(recording.Path, [
            .. model.StateNames.Select((name, i) => new CsvColumn($"x{i}", name)),
            new CsvColumn(times) { Optional = true },
            .. commandsPath is null ? inputs : [],
        ], terminal.Warn);
        using CsvLog? commands = commandsPath is null ? null : CsvLog.Open(commandsPath, inputs, terminal.Warn);
        for (long row = 0; log.Read(); row++)
        {
            if (commands?.Read() == false)
            {
                throw new InputException($"{commandsPath}: it ends after {row:N0} rows, but {recording.Path} goes on. "
                    + "The two are paired row for row");
            }

            // A row without a time is left out, and the gap shows in the times of the others.
            double seconds = log.Has(n) ? log.Values[n] : 0;
            if (!double.IsNaN(seconds))
            {
                long time = !log.Has(n) ? row * recording.Setup.Topics.Period
                    : Math.Abs(seconds) < 4e9 ? Nanoseconds.FromSeconds(seconds)
                    : throw new InputException(
                        $"{recording.Path}:{log.Line}: the time is {seconds}, but must be in seconds");
                recording.AddState(time, log.Values);
                recording.AddCommand(time, commands is null ? log.Values[(n + 1)..] : commands.Values);
            }

            terminal.Progress("reading", log.Progress);
        }

        if (commands?.Read() == true)
        {
            throw new InputException($"{commandsPath}:{commands.Line}: it goes on after {recording.Path} has ended. "
                + "The two are paired row for row");
        }
    }
}
