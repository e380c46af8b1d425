namespace RiskCbf;

/// <summary>How the filter weighs the disturbance.</summary>
public sealed class RiskMeasure
{
    private RiskMeasure(double epsilon) => Epsilon = epsilon;

    /// <summary>The expected value: the standard barrier, which keeps no room for the tail.</summary>
    public static RiskMeasure Expectation { get; } = new(1);

    /// <summary>The tail's probability. It is 1 for <see cref="Expectation"/>, which is that limit.</summary>
    public double Epsilon { get; }

    /// <summary>The mean of the worst tail, under the worst law with the disturbance's mean and covariance.</summary>
    /// <param name="epsilon">The tail's probability, between 0 and 1. Smaller is more careful.</param>
    public static RiskMeasure WorstCaseCvar(double epsilon) => new(Require.Epsilon(epsilon, "risk.epsilon"));
}
