using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage;

/// <summary>What one step of the stage did. Its arrays are reused by the next.</summary>
internal readonly record struct StepReport
{
    /// <summary>ROS time, in nanoseconds.</summary>
    public long Time { get; init; }

    /// <summary>The status, and the numbers behind it.</summary>
    public FilterResult Result { get; init; }

    /// <summary>That of the result's reason, or that of filtering the stop if this is higher.</summary>
    public Severity Severity { get; init; }

    /// <summary>The state that was used, or null if none was fresh.</summary>
    public StateSample? State { get; init; }

    /// <summary>What was filtered, or empty.</summary>
    public double[] Nominal { get; init; }

    /// <summary>What was to be published, or empty if not even a stop was known.</summary>
    public double[] Command { get; init; }

    /// <summary>Whether that was the robot's stop, filtered or not.</summary>
    public bool Stopping { get; init; }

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
        status.Reason = Result.Reason;
        status.Unprompted = !Prompted;
        status.Nominal.Set(Nominal);
        status.Command.Set(Published);
        status.Barrier = Result.Barrier;
        status.H = Result.H;
        status.Margin = Result.Margin;
        status.Violation = Result.Violation;
        status.MinH = Result.MinH;
        status.ExitProbability = Result.ExitProbability;
        status.StepTime = Seconds;
    }
}
