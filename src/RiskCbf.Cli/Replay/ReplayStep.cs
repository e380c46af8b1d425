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
