using System.Runtime.InteropServices;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Calibrate;

/// <summary>A state or a command, at a time in nanoseconds. Its array is reused for the next.</summary>
internal readonly record struct Sample(bool IsState, long Time, double[] Values);

/// <summary>
/// A log's states and applied commands, as timed numbers on one clock. They wait in a temporary file, so that a log
/// of any length, or a pipe, is read once and can be gone through many times in little memory.
/// </summary>
internal sealed class TimeSeries : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private const int SamplesBetweenProgress = 4096;

    private readonly FileStream _file;
    private readonly Terminal _terminal;

    public TimeSeries(string path, FilterSetup setup, Terminal terminal)
    {
        Path = path;
        Setup = setup;
        _terminal = terminal;
        _file = new FileStream(
            System.IO.Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, BufferBytes);

        // Without a name, the file goes with the process however that ends.
        File.Delete(_file.Name);
    }

    public string Path { get; }

    public FilterSetup Setup { get; }

    public long States { get; private set; }

    public long Commands { get; private set; }

    /// <summary>False if the log has no times, so that its rows were taken to be one dt apart.</summary>
    public bool HasOwnTimes { get; set; } = true;

    /// <summary>For how many nanoseconds the plant is believed to follow a command.</summary>
    public long CommandLifetime => Setup.Topics.CommandLifetime;

    private Model Model => Setup.Model;

    public void AddState(long time, ReadOnlySpan<double> values)
    {
        Add(isState: true, time, values[..Setup.Options.ReportedCount]);
        States++;
    }

    public void AddCommand(long time, ReadOnlySpan<double> values)
    {
        Add(isState: false, time, values);
        Commands++;
    }

    public CommandHistory NewHistory() => new(Model.InputCount, CommandLifetime);

    /// <summary>Everything, in the order of the log. One enumeration must end before the next begins.</summary>
    /// <param name="job">What to call this pass in the line of progress.</param>
    public IEnumerable<Sample> Samples(string job)
    {
        var state = new double[Setup.Options.ReportedCount];
        var command = new double[Model.InputCount];
        var time = new long[1];
        _file.Position = 0;
        for (long index = 0; index < States + Commands; index++)
        {
            bool isState = _file.ReadByte() == 1;
            double[] values = isState ? state : command;
            _file.ReadExactly(MemoryMarshal.AsBytes(time.AsSpan()));
            _file.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            yield return new Sample(isState, time[0], values);
            if (index % SamplesBetweenProgress == 0)
            {
                _terminal.Progress(job, (double)index / (States + Commands));
            }
        }
    }

    /// <summary>Each state, once the commands before it are in the history.</summary>
    public IEnumerable<Sample> StatesAfter(CommandHistory commands, string job)
    {
        foreach (Sample sample in Samples(job))
        {
            if (sample.IsState)
            {
                yield return sample;
            }
            else
            {
                commands.Add(sample.Time, sample.Values);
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
