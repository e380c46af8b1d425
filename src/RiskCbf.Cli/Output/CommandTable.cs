using RiskCbf.Recordings.Csv;
using RiskCbf.Stage;

namespace RiskCbf.Cli.Output;

/// <summary>The CSV that <c>replay</c> and <c>stream</c> print: one row for each step of the filter.</summary>
internal sealed class CommandTable : IDisposable
{
    private readonly CsvOutput _output;
    private readonly int _inputs;
    private readonly bool _withTime;

    /// <summary>Writes the header.</summary>
    public CommandTable(TextWriter writer, int inputs, bool withTime)
    {
        _output = new CsvOutput(writer);
        _inputs = inputs;
        _withTime = withTime;
        if (withTime)
        {
            _output.Write("t");
        }

        _output.WriteRow([.. Enumerable.Range(0, inputs).Select(j => $"u{j}"), "status", "h", "reason"]);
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
        _output.Write(step.Result.Reason);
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
