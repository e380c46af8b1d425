namespace RiskCbf.Barriers;

/// <summary>What a set needs to know of its filter. ε is 1 under the expectation.</summary>
internal sealed record SetContext(Model Model, Disturbance Disturbance, double Alpha, double Epsilon)
{
    /// <summary>The errors that were seen, if the margins adapt to them.</summary>
    public DisturbanceEstimator? Estimator { get; init; }

    /// <summary>For a condition on one step, which allows for correlation by a larger covariance.</summary>
    public SetContext ForOneStep() => this with { Disturbance = Disturbance.UncorrelatedEquivalent(Alpha) };

    /// <summary>The length of a step in seconds, if it is known. Only then may a set depend on the time.</summary>
    public double? Dt { get; init; }

    /// <summary>Whether a backup policy keeps the set, which then needs no bound on its curvature.</summary>
    public bool HasBackup { get; init; }

    /// <summary>The same with a disturbance that is only its mean.</summary>
    public SetContext WithoutNoise() =>
        this with { Disturbance = Disturbance.FromStdDev(new double[Disturbance.Dimension], Disturbance.Mean) };
}
