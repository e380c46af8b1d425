using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>The latest errors, in standard deviations along each of <see cref="MonitorSettings.Directions"/>.</summary>
internal sealed class ErrorWindow(int states, int capacity)
{
    // No error counts for more than this many standard deviations. The filter allows any law with the right
    // covariance, and those with heavy tails would otherwise raise an alarm with each outlier.
    private const double MaxScore = 5;

    // No limit is nearer than this many standard errors, which a Gaussian law reaches once in 10¹² windows.
    private const double StandardErrors = 7;

    private readonly int _directions = 2 * states;
    private readonly double[] _scores = new double[capacity * 2 * states];
    private readonly double[] _sums = new double[2 * states];
    private readonly double[] _sumsOfSquares = new double[2 * states];
    private int _nextSlot;

    public int Count { get; private set; }

    /// <summary>How much of the way to its limit the worst figure has come. Above 1, it is past it.</summary>
    public double WorstShareOfLimit { get; private set; }

    /// <summary>The direction of that figure. Those after the states' own are combinations of states.</summary>
    public int WorstDirection { get; private set; }

    /// <summary>Whether that figure is a <see cref="Bias"/>, and not a <see cref="Ratio"/>.</summary>
    public bool WorstIsBias { get; private set; }

    /// <summary>The root mean square about the configured mean, over the configured standard deviation.</summary>
    public double Ratio(int direction) => Math.Sqrt(Math.Max(_sumsOfSquares[direction], 0) / Count);

    /// <summary>The mean less the configured one, over the configured standard deviation.</summary>
    public double Bias(int direction) => _sums[direction] / Count;

    public void Add(StepError error, MonitorSettings settings)
    {
        Span<double> deviation = stackalloc double[states];
        error.Deviation(settings.Disturbance.Mean, deviation);
        for (int i = 0; i < states; i++)
        {
            double allowed = error.Allowance[i] / Math.Sqrt(error.VarianceWeight[i]);
            deviation[i] -= Math.Clamp(deviation[i], -allowed, allowed);
        }

        Span<double> slot = _scores.AsSpan(_nextSlot * _directions, _directions);
        for (int k = 0; k < _directions; k++)
        {
            double score = Dense.Dot(settings.Directions.AsSpan(k * states, states), deviation);
            double dropped = Count == capacity ? slot[k] : 0;
            slot[k] = double.IsNaN(score) ? MaxScore : Math.Clamp(score, -MaxScore, MaxScore);
            _sums[k] += slot[k] - dropped;
            _sumsOfSquares[k] += slot[k] * slot[k] - dropped * dropped;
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
    }

    private void FindWorst(MonitorSettings settings)
    {
        // Wilson and Hilferty: the cube root of a mean of squared Gaussians is nearly Gaussian, with this variance.
        double variance = 2.0 / (9 * Count);
        double cubeRoot = 1 - variance + StandardErrors * Math.Sqrt(variance);
        double maxRatio = Math.Max(settings.MaxRatio, cubeRoot * Math.Sqrt(cubeRoot));
        double maxBias = Math.Max(settings.MaxBias, StandardErrors / Math.Sqrt(Count));

        double worstShare = 0;
        int worstDirection = 0;
        bool worstIsBias = false;
        for (int k = 0; k < _directions; k++)
        {
            // A state's own name tells the user more, so a combination is blamed only if no state is past a limit.
            if (k == states && worstShare > 1)
            {
                break;
            }

            double ratioShare = (Ratio(k) - 1) / (maxRatio - 1);
            double biasShare = Math.Abs(Bias(k)) / maxBias;
            double share = Math.Max(ratioShare, biasShare);
            if (share > worstShare)
            {
                worstShare = share;
                worstDirection = k;
                worstIsBias = biasShare > ratioShare;
            }
        }

        WorstShareOfLimit = worstShare;
        WorstDirection = worstDirection;
        WorstIsBias = worstIsBias;
    }
}
