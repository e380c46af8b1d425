using RiskCbf.Risk;

namespace RiskCbf.Estimation;

/// <summary>
/// Covariance matching: by how much a Kalman filter understates its covariances, judged by its whitened innovations.
/// If the noise is as stated, they are uncorrelated, with mean 0 and variance 1. For each measured value, with the mean
/// square s and the lag-1 correlation ρ about zero, their long-run variance is <c>s (1 + ρ)/(1 − ρ)</c>. The estimate's
/// error gathers over many steps, so it grows as that does. It allocates only when made.
/// </summary>
/// <param name="values">How many values a measurement has.</param>
internal sealed class CovarianceMatching(int values)
{
    private readonly DisturbanceEstimator _innovations =
        new(Disturbance.FromStdDev([.. Enumerable.Repeat(1.0, values)]));

    /// <summary>The largest long-run variance of any value, and at least 1.</summary>
    public double Factor { get; private set; } = 1;

    /// <summary>The largest mean square of any value, and at least 1.</summary>
    public double MeanSquare { get; private set; } = 1;

    /// <summary>How many innovations it has taken in.</summary>
    public long Count => _innovations.Count;

    public void Add(ReadOnlySpan<double> whitenedInnovation)
    {
        _innovations.Add(whitenedInnovation);
        Match();
    }

    public void Reset()
    {
        _innovations.Reset();
        Match();
    }

    public void CopyFrom(CovarianceMatching other)
    {
        _innovations.ContinueFrom(other._innovations);
        Factor = other.Factor;
        MeanSquare = other.MeanSquare;
    }

    private void Match()
    {
        double factor = 1;
        double greatestMeanSquare = 1;
        for (int i = 0; i < values; i++)
        {
            double variance = _innovations.Covariance[i * values + i];
            double squaredMean = _innovations.Mean[i] * _innovations.Mean[i];
            double meanSquare = variance + squaredMean;
            double lagProduct = _innovations.CorrelationOf(i) * variance + squaredMean;
            double correlation = DisturbanceEstimator.CorrelationOf(lagProduct, meanSquare);
            factor = Math.Max(factor, meanSquare * Autocorrelation.BarrierFactor(correlation, alpha: 1));
            greatestMeanSquare = Math.Max(greatestMeanSquare, meanSquare);
        }

        Factor = factor;
        MeanSquare = greatestMeanSquare;
    }
}
