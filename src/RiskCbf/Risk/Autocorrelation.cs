namespace RiskCbf.Risk;

/// <summary>
/// How many times the variance of a sum of errors grows if each is correlated with the one before by ρ, as in a
/// first-order autoregression. A negative ρ would shrink it, and counts as zero.
/// </summary>
internal static class Autocorrelation
{
    /// <summary>For <c>Σ αʲ wⱼ</c> over all past steps, which is what a barrier gathers: (1 + αρ)/(1 − αρ).</summary>
    public static double BarrierFactor(double correlation, double alpha)
    {
        double product = alpha * Math.Max(correlation, 0);
        return (1 + product) / (1 - product);
    }

    /// <summary>
    /// For a sum of n steps with any weights, as along a path. It bounds the largest eigenvalue of their correlation
    /// matrix: the smaller of (1 + ρ)/(1 − ρ) and n.
    /// </summary>
    public static double GreatestFactor(double correlation, double steps) =>
        Math.Min(BarrierFactor(correlation, alpha: 1), Math.Max(steps, 1));

    /// <summary>
    /// For the plain sum of n steps: (1 + ρ)/(1 − ρ) − 2ρ(1 − ρⁿ)/(n(1 − ρ)²).
    /// </summary>
    public static double PathFactor(double correlation, double steps)
    {
        if (correlation <= 0 || steps <= 1)
        {
            return 1;
        }

        double rest = 1 - correlation;
        return (1 + correlation) / rest - 2 * correlation * (1 - Math.Pow(correlation, steps)) / (steps * rest * rest);
    }
}
