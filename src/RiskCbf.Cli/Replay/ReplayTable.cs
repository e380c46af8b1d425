using RiskCbf.Recordings.Csv;

namespace RiskCbf.Cli.Replay;

/// <summary>One step of a replay. Its spans are valid only while it is being passed on.</summary>
internal readonly ref struct ReplayStep
{
    /// <summary>In seconds. NaN if the log has no time.</summary>
    public required double Time { get; init; }

    public required FilterResult Result { get; init; }

    /// <summary>Empty if no state was fresh.</summary>
    public required ReadOnlySpan<double> State { get; init; }

    /// <summary>Empty if no nominal command was fresh.</summary>
    public required ReadOnlySpan<double> Nominal { get; init; }

    /// <summary>Empty if nothing was sent.</summary>
    public required ReadOnlySpan<double> Command { get; init; }
}

/// <summary>What <c>replay</c> prints.</summary>
internal sealed class ReplayTable : IDisposable
{
    private readonly CsvOutput _output;
    private readonly int _inputs;
    private readonly bool _timed;
    private readonly bool _withReasons;

    public ReplayTable(TextWriter writer, int inputs, bool timed, bool withReasons)
    {
        (_output, _inputs, _timed, _withReasons) = (new CsvOutput(writer), inputs, timed, withReasons);
        _output.WriteRow([
            .. Enumerable.Repeat("t", timed ? 1 : 0),
            .. Enumerable.Range(0, inputs).Select(j => $"u{j}"),
            "status",
            "h",
            .. Enumerable.Repeat("reason", withReasons ? 1 : 0),
        ]);
    }

    public void Add(in ReplayStep step)
    {
        _output.Write(_timed ? [step.Time] : []);
        WriteOrLeaveEmpty(step.Command, _inputs);
        _output.Write(step.Result.Status.Name());
        WriteOrLeaveEmpty(double.IsNaN(step.Result.MinH) ? [] : [step.Result.MinH], 1);
        if (_withReasons)
        {
            _output.Write(step.Result.Reason);
        }

        _output.EndRow();
    }

    public void Dispose() => _output.Dispose();

    private void WriteOrLeaveEmpty(ReadOnlySpan<double> values, int cells)
    {
        _output.Write(values);
        for (int i = values.Length; i < cells; i++)
        {
            _output.Write("");
        }
    }
}
