namespace RiskCbf.Barriers;

/// <summary>What a set needs to know of its filter. ε is 1 under the expectation.</summary>
internal sealed record SetContext(Model Model, Disturbance Disturbance, double Alpha, double Epsilon)
{
    /// <summary>The errors that were seen, if the margins adapt to them.</summary>
    public DisturbanceEstimator? Estimator { get; init; }

    /// <summary>For a condition on one step, which allows for correlation by a larger covariance.</summary>
    public SetContext ForOneStep() => this with { Disturbance = Disturbance.UncorrelatedEquivalent(Alpha) };
}
