namespace RiskCbf.Nodes.Filter;

/// <summary>What one step of a running filter did. Its arrays are reused by the next.</summary>
/// <param name="Time">ROS time, in nanoseconds.</param>
/// <param name="Started">The stopwatch's reading when the step began.</param>
/// <param name="Result">The status, and the numbers behind it.</param>
/// <param name="State">The state that was used, or null if none was fresh.</param>
/// <param name="Nominal">What was filtered, or empty.</param>
/// <param name="Command">What was to be sent, or empty if not even a stop was known.</param>
/// <param name="Stopping">Whether that was the fallback, filtered or not.</param>
internal readonly record struct StepReport(
    long Time, long Started, FilterResult Result, StateSample? State, double[] Nominal, double[] Command, bool Stopping)
{
    /// <summary>The command's stamp.</summary>
    public long Stamp { get; init; }

    /// <summary>Whether the command was published.</summary>
    public bool Sent { get; init; }

    /// <summary>The command if it was published, and otherwise empty.</summary>
    public double[] Published => Sent ? Command : [];

    /// <summary>Whether it answered a nominal command.</summary>
    public bool Prompted { get; init; }

    /// <summary>How long the step took.</summary>
    public double Seconds { get; init; }

    public void CopyTo(FilterStatus status)
    {
        status.Header.Stamp.Nanoseconds = Stamp;
        status.Status = Result.Status switch
        {
            StepStatus.Unchanged => FilterStatus.UNCHANGED,
            StepStatus.Corrected => FilterStatus.CORRECTED,
            StepStatus.Relaxed => FilterStatus.RELAXED,
            _ => FilterStatus.FALLBACK,
        };
        (status.Reason, status.Unprompted) = (Result.Reason, !Prompted);
        status.Nominal.Set(Nominal);
        status.Command.Set(Published);
        (status.Barrier, status.H, status.Margin) = (Result.Barrier, Result.H, Result.Margin);
        (status.Violation, status.MinH) = (Result.Violation, Result.MinH);
        (status.ExitProbability, status.StepTime) = (Result.ExitProbability, Seconds);
    }
}
