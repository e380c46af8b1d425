using RiskCbf.Numerics;
using RiskCbf.Risk;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>How errors differ from the configured disturbance.</summary>
internal enum Mismatch
{
    Size,
    Bias,
    Correlation,
}

/// <summary>The latest errors, in standard deviations along each of <see cref="MonitorSettings.Directions"/>.</summary>
internal sealed class ErrorWindow(int states, int capacity)
{
    // No error counts for more than this many standard deviations. The filter allows any law with the right
    // covariance, and those with heavy tails would otherwise raise an alarm with each outlier.
    private const double MaxScore = 5;

    // No limit is nearer than this many standard errors, which a Gaussian law reaches once in 10¹² windows.
    private const double StandardErrors = 7;

    private const double MaxCorrelation = 0.999;

    private readonly int _directions = 2 * states;
    private readonly double[] _scores = new double[capacity * 2 * states];
    private readonly double[] _sums = new double[2 * states];
    private readonly double[] _sumsOfSquares = new double[2 * states];

    // Each score times the one before it, or zero after a gap.
    private readonly double[] _lagProducts = new double[capacity * 2 * states];
    private readonly double[] _sumsOfLagProducts = new double[2 * states];
    private int _nextSlot;

    public int Count { get; private set; }

    /// <summary>How much of the way to its limit the worst figure has come. Above 1, it is past it.</summary>
    public double WorstShareOfLimit { get; private set; }

    /// <summary>The direction of that figure. Those after the states' own are combinations of states.</summary>
    public int WorstDirection { get; private set; }

    /// <summary>What that figure measures.</summary>
    public Mismatch WorstMismatch { get; private set; }

    /// <summary>The root mean square about the configured mean, over the configured standard deviation.</summary>
    public double Ratio(int direction) => Math.Sqrt(Math.Max(_sumsOfSquares[direction], 0) / Count);

    /// <summary>The mean less the configured one, over the configured standard deviation.</summary>
    public double Bias(int direction) => _sums[direction] / Count;

    /// <summary>The lag-1 autocorrelation about the window's own mean, or zero if the errors hardly vary.</summary>
    public double Correlation(int direction)
    {
        double variance = Variance(direction);
        double lagCovariance = _sumsOfLagProducts[direction] / Count - Bias(direction) * Bias(direction);
        return variance > 1e-6 ? Math.Clamp(lagCovariance / variance, -MaxCorrelation, MaxCorrelation) : 0;
    }

    public void Add(StepError error, MonitorSettings settings)
    {
        Span<double> deviation = stackalloc double[states];
        error.UnexplainedDeviation(settings.Disturbance.Mean, deviation);

        Span<double> slot = _scores.AsSpan(_nextSlot * _directions, _directions);
        Span<double> lastSlot = _scores.AsSpan((_nextSlot + capacity - 1) % capacity * _directions, _directions);
        Span<double> lagProducts = _lagProducts.AsSpan(_nextSlot * _directions, _directions);
        for (int k = 0; k < _directions; k++)
        {
            double score = Dense.Dot(settings.Directions.AsSpan(k * states, states), deviation);
            double dropped = Count == capacity ? slot[k] : 0;
            slot[k] = double.IsNaN(score) ? MaxScore : Math.Clamp(score, -MaxScore, MaxScore);
            _sums[k] += slot[k] - dropped;
            _sumsOfSquares[k] += slot[k] * slot[k] - dropped * dropped;

            double droppedProduct = Count == capacity ? lagProducts[k] : 0;
            lagProducts[k] = error.Follows && Count > 0 ? slot[k] * lastSlot[k] : 0;
            _sumsOfLagProducts[k] += lagProducts[k] - droppedProduct;
        }

        _nextSlot = (_nextSlot + 1) % capacity;
        Count = Math.Min(Count + 1, capacity);
        FindWorst(settings);
    }

    public void Clear()
    {
        _nextSlot = 0;
        Count = 0;
        WorstShareOfLimit = 0;
        Array.Clear(_sums);
        Array.Clear(_sumsOfSquares);
        Array.Clear(_sumsOfLagProducts);
    }

    private double Variance(int direction) => _sumsOfSquares[direction] / Count - Bias(direction) * Bias(direction);

    /// <summary>
    /// Correlation is past its limit if it is beyond chance, and also moves a barrier as much as errors of
    /// <c>monitor.max_ratio</c> times the size would. Errors that are much smaller than configured may persist.
    /// </summary>
    private double CorrelationShare(int direction, MonitorSettings settings)
    {
        double configured = Math.Max(settings.Disturbance.Correlation, 0);
        double seen = Correlation(direction);
        if (seen <= configured)
        {
            return 0;
        }

        // Fisher's transformation makes the estimate nearly Gaussian, with this standard error.
        double standardError = 1 / Math.Sqrt(Count * (1 - configured * configured));
        double shareOfChance = (Math.Atanh(seen) - Math.Atanh(configured)) / (StandardErrors * standardError);

        double growth = Autocorrelation.BarrierFactor(seen, settings.Alpha)
            / Autocorrelation.BarrierFactor(configured, settings.Alpha);
        double shareOfEffect = (Math.Sqrt(Variance(direction) * growth) - 1) / (settings.MaxRatio - 1);
        return Math.Min(shareOfChance, shareOfEffect);
    }

    private void FindWorst(MonitorSettings settings)
    {
        // Errors that are configured to be correlated count for fewer independent ones.
        double correlation = Math.Max(settings.Disturbance.Correlation, 0);
        double errorsForSquares = Count / Autocorrelation.PathFactor(correlation * correlation, Count);

        // Wilson and Hilferty: the cube root of a mean of squared Gaussians is nearly Gaussian, with this variance.
        double variance = 2.0 / (9 * errorsForSquares);
        double cubeRoot = 1 - variance + StandardErrors * Math.Sqrt(variance);
        double maxRatio = Math.Max(settings.MaxRatio, cubeRoot * Math.Sqrt(cubeRoot));
        double errorsForMean = Count / Autocorrelation.PathFactor(correlation, Count);
        double maxBias = Math.Max(settings.MaxBias, StandardErrors / Math.Sqrt(errorsForMean));

        var worst = (Share: 0.0, Direction: 0, Mismatch: Mismatch.Size);
        for (int k = 0; k < _directions; k++)
        {
            // A state's own name tells the user more, so a combination is blamed only if no state is past a limit.
            if (k == states && worst.Share > 1)
            {
                break;
            }

            Consider((Ratio(k) - 1) / (maxRatio - 1), k, Mismatch.Size);
            Consider(Math.Abs(Bias(k)) / maxBias, k, Mismatch.Bias);
            Consider(CorrelationShare(k, settings), k, Mismatch.Correlation);
        }

        (WorstShareOfLimit, WorstDirection, WorstMismatch) = worst;

        void Consider(double share, int direction, Mismatch mismatch)
        {
            if (share > worst.Share)
            {
                worst = (share, direction, mismatch);
            }
        }
    }
}
