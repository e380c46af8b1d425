using RiskCbf.Numerics;
using RiskCbf.Risk;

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
        Require.Finite(a, nameof(a));
        disturbance.RequireDimension(a.Length);
        double kappa = Kappa(Require.Epsilon(epsilon, nameof(epsilon)));
        return Dense.Dot(a, disturbance.Mean) + kappa * disturbance.StdDevAlong(a);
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
        int n = q.Length;
        Require.Finite(q, nameof(q));
        disturbance.RequireDimension(n);
        Require.Finite(p, nameof(p));
        Require.Length(p, n * n, nameof(p), "a square matrix, row by row");
        Require.Epsilon(epsilon, nameof(epsilon));
        double[] symmetric = SymmetricPart(p, n);

        // About the mean μ, the loss has the same P, with Pμ + q for q and its value at μ for r.
        double[] centredQ = Dense.Product(symmetric, disturbance.Mean);
        Dense.AddScaled(centredQ, 1, q);
        double lossAtMean = Dense.Dot(centredQ, disturbance.Mean) + Dense.Dot(q, disturbance.Mean) + r;
        return lossAtMean + new QuadraticRisk(symmetric, disturbance, epsilon).Evaluate(centredQ);
    }

    /// <summary>The risk of a linear loss with zero mean, in standard deviations.</summary>
    internal static double Kappa(double epsilon) => Math.Sqrt((1 - epsilon) / epsilon);

    /// <summary>
    /// Cantelli's bound on the chance that a value with this mean and standard deviation is negative.
    /// </summary>
    internal static double ChanceBelowZero(double mean, double stddev)
    {
        if (mean >= 0 && stddev == 0)
        {
            return 0;
        }

        double deviations = mean / stddev;
        return mean > 0 ? 1 / (1 + deviations * deviations) : 1;
    }

    private static double[] SymmetricPart(ReadOnlySpan<double> matrix, int n)
    {
        var symmetric = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                symmetric[i * n + j] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
            }
        }

        return symmetric;
    }
}
