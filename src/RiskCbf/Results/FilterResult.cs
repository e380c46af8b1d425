namespace RiskCbf;

/// <summary>What a step did to the command.</summary>
public enum StepStatus
{
    /// <summary>The nominal command met the condition and the limits.</summary>
    Unchanged,

    /// <summary>The command was changed, and was rechecked against the condition.</summary>
    Corrected,

    /// <summary>The command is within the limits but does not meet the condition.</summary>
    Relaxed,

    /// <summary>The filter cannot vouch for any command and wrote none. Send your fallback.</summary>
    Fallback,
}

/// <summary>The outcome of one step. In a fallback, its numbers are NaN.</summary>
public readonly record struct FilterResult
{
    /// <summary>What was done to the command.</summary>
    public StepStatus Status { get; init; }

    /// <summary>Why, in words. Empty when there is nothing to add to the status.</summary>
    public string Reason
    {
        get => Cause?.Text ?? "";
        init => Cause = string.IsNullOrEmpty(value) ? null : new Reason(Severity.Warning, value);
    }

    /// <summary>The name of the barrier that the command leaves the least room on.</summary>
    public string Barrier { get; init; }

    /// <summary>That barrier's value h(x) at the given state.</summary>
    public double H { get; init; }

    /// <summary>The room that its condition keeps for the disturbance, in the units of h.</summary>
    public double Margin { get; init; }

    /// <summary>By how much the command misses its condition, in the units of h. Zero unless relaxed.</summary>
    public double Violation { get; init; }

    /// <summary>The least h(x) of all barriers. The state is in the safe set if this is not negative.</summary>
    public double MinH { get; init; }

    /// <summary>
    /// An upper bound on the probability that the next state is outside the safe set, if the given state is the true
    /// one.
    /// </summary>
    public double ExitProbability { get; init; }

    /// <summary>The typed form of <see cref="Reason"/>, or null if there is none.</summary>
    internal Reason? Cause { get; init; }

    internal static FilterResult Fallback(Reason reason) => new()
    {
        Status = StepStatus.Fallback,
        Cause = reason,
        Barrier = "",
        H = double.NaN,
        Margin = double.NaN,
        Violation = double.NaN,
        MinH = double.NaN,
        ExitProbability = double.NaN,
    };
}
