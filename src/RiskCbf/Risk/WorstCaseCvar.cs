using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>
/// The largest conditional value at risk of a loss over all laws of <c>w</c> with a given mean and covariance.
/// </summary>
public static class WorstCaseCvar
{
    /// <summary>The risk of <c>a · w</c>, which is <c>a · mean + κ sqrt(a'Σa)</c> with κ² = (1 − ε)/ε.</summary>
    /// <param name="a">The loss's gradient.</param>
    /// <param name="disturbance">The mean and covariance of <c>w</c>.</param>
    /// <param name="epsilon">The tail's probability, between 0 and 1.</param>
    public static double Linear(ReadOnlySpan<double> a, Disturbance disturbance, double epsilon)
    {
        ArgumentNullException.ThrowIfNull(disturbance);
        disturbance.RequireDimension(Require.Finite(a, nameof(a)).Length);
        double kappa = Kappa(Require.Epsilon(epsilon, nameof(epsilon)));
        return Dense.Dot(a, disturbance.Mean) + kappa * disturbance.Spread(a);
    }

    /// <summary>The risk of <c>w'Pw + 2q'w + r</c>, for any <c>P</c>.</summary>
    /// <param name="p">The matrix, row by row. Only its symmetric part matters.</param>
    /// <param name="q">Half of the linear term.</param>
    /// <param name="r">The constant.</param>
    /// <param name="disturbance">The mean and covariance of <c>w</c>.</param>
    /// <param name="epsilon">The tail's probability, between 0 and 1.</param>
    public static double Quadratic(
        ReadOnlySpan<double> p, ReadOnlySpan<double> q, double r, Disturbance disturbance, double epsilon)
    {
        ArgumentNullException.ThrowIfNull(disturbance);
        int n = Require.Finite(q, nameof(q)).Length;
        disturbance.RequireDimension(n);
        double[] given = Require.Length(Require.Finite(p, nameof(p)), n * n, nameof(p), "a square matrix, row by row");
        double[] symmetric = [.. given.Select((value, k) => (value + given[k % n * n + k / n]) / 2)];

        // About the mean μ, the loss has the same P, with Pμ + q for q and its value at μ for r.
        var centred = new double[n];
        Dense.Multiply(symmetric, disturbance.Mean, centred);
        Dense.AddScaled(centred, 1, q);
        double atMean = Dense.Dot(centred, disturbance.Mean) + Dense.Dot(q, disturbance.Mean) + r;
        return atMean
            + new QuadraticRisk(symmetric, disturbance, Require.Epsilon(epsilon, nameof(epsilon))).Of(centred);
    }

    /// <summary>The risk of a linear loss with zero mean, in standard deviations.</summary>
    internal static double Kappa(double epsilon) => Math.Sqrt((1 - epsilon) / epsilon);

    /// <summary>
    /// Cantelli's bound on the chance that a value with this mean and standard deviation is negative.
    /// </summary>
    internal static double ChanceBelowZero(double mean, double stddev) =>
        mean >= 0 && stddev == 0 ? 0 : mean > 0 ? 1 / (1 + mean / stddev * (mean / stddev)) : 1;
}
