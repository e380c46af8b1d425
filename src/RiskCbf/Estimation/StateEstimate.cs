namespace RiskCbf;

/// <summary>A state, with what else is known of it in this step.</summary>
/// <param name="state">The plant's state now.</param>
public readonly ref struct StateEstimate(ReadOnlySpan<double> state)
{
    /// <summary>The plant's state now.</summary>
    public ReadOnlySpan<double> State { get; init; } = state;

    /// <summary>
    /// The covariance of the state's error, row by row, or empty. It adds to <c>FilterOptions.StateStdDev</c>.
    /// </summary>
    public ReadOnlySpan<double> Covariance { get; init; }

    /// <summary>The value of <c>t</c> in the formulas of the sets and the backup policy, in seconds.</summary>
    public double Time { get; init; }

    /// <summary>From a Kalman filter: the covariance KSK' of its next correction.</summary>
    internal ReadOnlySpan<double> CorrectionCovariance { get; init; }

    /// <summary>From a Kalman filter: why the estimate is of no use yet, or null.</summary>
    internal Reason? Doubt { get; init; }
}
