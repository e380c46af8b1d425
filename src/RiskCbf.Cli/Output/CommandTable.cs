using RiskCbf.Recordings.Csv;
using RiskCbf.Stage;

namespace RiskCbf.Cli.Output;

/// <summary>The CSV that <c>replay</c> and <c>stream</c> print: one row for each step of the filter.</summary>
internal sealed class CommandTable : IDisposable
{
    private readonly CsvOutput _output;
    private readonly int _inputs;
    private readonly bool _withTime;
    private readonly bool _withReasons;

    /// <summary>Writes the header.</summary>
    public CommandTable(TextWriter writer, int inputs, bool withTime, bool withReasons = true)
    {
        _output = new CsvOutput(writer);
        _inputs = inputs;
        _withTime = withTime;
        _withReasons = withReasons;
        if (withTime)
        {
            _output.Write("t");
        }

        string[] last = withReasons ? ["status", "h", "reason"] : ["status", "h"];
        _output.WriteRow([.. Enumerable.Range(0, inputs).Select(j => $"u{j}"), .. last]);
    }

    /// <param name="step">The step.</param>
    /// <param name="time">Its time in seconds, if the table has that column.</param>
    public void Add(in StepReport step, double time = double.NaN)
    {
        if (_withTime)
        {
            _output.Write(time);
        }

        for (int j = 0; j < _inputs; j++)
        {
            WriteOrLeaveEmpty(step.Sent ? step.Command[j] : double.NaN);
        }

        _output.Write(step.Result.Status.Name());
        WriteOrLeaveEmpty(step.Result.MinH);
        if (_withReasons)
        {
            _output.Write(step.Result.Reason);
        }

        _output.EndRow();
    }

    public void Dispose() => _output.Dispose();

    private void WriteOrLeaveEmpty(double value)
    {
        if (double.IsNaN(value))
        {
            _output.Write("");
        }
        else
        {
            _output.Write(value);
        }
    }
}
