using RiskCbf.Numerics;

namespace RiskCbf.Risk;

/// <summary>
/// The covariances that hold in this step. They are the configured ones, unless the state comes with its own.
/// </summary>
/// <param name="disturbance">The configured disturbance.</param>
/// <param name="configuredState">The configured covariance of the state's error, if there is one.</param>
internal sealed class Uncertainty(Disturbance disturbance, double[]? configuredState)
{
    private readonly double[] _configuredState = configuredState ?? new double[disturbance.Covariance.Length];

    /// <summary>The covariance of what each step adds: Σ, or KSK' for a Kalman filter's estimate.</summary>
    public double[] Step { get; } = disturbance.Covariance.ToArray();

    /// <summary>The covariance C of the state's error.</summary>
    public double[] State { get; } = [.. configuredState ?? new double[disturbance.Covariance.Length]];

    /// <summary>Whether this step's state came with a covariance.</summary>
    public bool IsGiven { get; private set; }

    /// <summary>Whether a Kalman filter keeps the state's error at C, by corrections of KSK'.</summary>
    public bool IsTracked { get; private set; }

    /// <param name="state">The covariance that came with the state, or empty. It adds to the configured one.</param>
    /// <param name="correction">A Kalman filter's KSK', or empty.</param>
    public void Set(ReadOnlySpan<double> state, ReadOnlySpan<double> correction)
    {
        if (state.IsEmpty && !IsGiven)
        {
            return;
        }

        IsGiven = !state.IsEmpty;
        IsTracked = !correction.IsEmpty;
        (IsTracked ? correction : disturbance.Covariance).CopyTo(Step);
        _configuredState.CopyTo(State, 0);
        if (IsGiven)
        {
            Dense.AddScaled(State, 1, state);
        }
    }
}
