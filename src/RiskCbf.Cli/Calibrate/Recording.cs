using System.Runtime.InteropServices;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// A log's states and applied commands, as timed numbers on one clock. They wait in a temporary file, so that a log
/// of any length, or a pipe, is read once and can be gone through many times in little memory.
/// </summary>
internal sealed class Recording : IDisposable
{
    private readonly FileStream _file;
    private readonly Terminal _terminal;

    public Recording(string path, FilterSetup setup, Terminal terminal)
    {
        (Path, Setup, _terminal) = (path, setup, terminal);
        _file = new FileStream(
            System.IO.Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16);

        // Without a name, the file goes with the process however that ends.
        File.Delete(_file.Name);
    }

    public string Path { get; }

    public FilterSetup Setup { get; }

    public long States { get; private set; }

    public long Commands { get; private set; }

    /// <summary>For how many nanoseconds the plant is believed to follow a command.</summary>
    public long Hold => Setup.Topics.CommandLifetime;

    private Model Model => Setup.Model;

    public void AddState(long time, ReadOnlySpan<double> values)
    {
        Add(isState: true, time, values[..Model.StateCount]);
        States++;
    }

    public void AddCommand(long time, ReadOnlySpan<double> values)
    {
        Add(isState: false, time, values);
        Commands++;
    }

    public CommandHistory NewHistory() => new(Model.InputCount, Hold);

    public OneStepErrors NewErrors(CommandHistory commands, Jitter jitter, double delay) =>
        new(Setup.Robot.CreatePredictionError(), commands, Setup.Topics.Period, Nanoseconds.FromSeconds(delay), jitter);

    /// <summary>The errors under one reading of the times. One enumeration must end before the next begins.</summary>
    public IEnumerable<StepError> Errors(Jitter jitter, double delay, string job)
    {
        CommandHistory commands = NewHistory();
        OneStepErrors errors = NewErrors(commands, jitter, delay);
        foreach (var (time, state) in Play(commands, job))
        {
            if (errors.Add(time, state))
            {
                yield return errors.Error;
            }
        }
    }

    /// <summary>Gives each state in an array that is reused, once the commands before it are in the history.</summary>
    public IEnumerable<(long Time, double[] State)> Play(CommandHistory commands, string job)
    {
        double[] state = new double[Model.StateCount], command = new double[Model.InputCount];
        long[] time = [0];
        _file.Position = 0;
        for (long record = 0; record < States + Commands; record++)
        {
            bool isState = _file.ReadByte() == 1;
            _file.ReadExactly(MemoryMarshal.AsBytes(time.AsSpan()));
            _file.ReadExactly(MemoryMarshal.AsBytes((isState ? state : command).AsSpan()));
            if (isState)
            {
                yield return (time[0], state);
            }
            else
            {
                commands.Add(time[0], command);
            }

            if (record % 4096 == 0)
            {
                _terminal.Progress(job, (double)record / (States + Commands));
            }
        }
    }

    public void Dispose() => _file.Dispose();

    private void Add(bool isState, long time, ReadOnlySpan<double> values)
    {
        _file.WriteByte(isState ? (byte)1 : (byte)0);
        _file.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in time)));
        _file.Write(MemoryMarshal.AsBytes(values));
    }
}
