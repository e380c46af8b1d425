using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf;

/// <summary>
/// Follows the mean, the covariance and the lag-1 covariance of the errors that are seen, by exponentially weighted
/// moving averages over about 50 steps. Give it to a filter as <see cref="FilterOptions.Estimator"/>, and each margin
/// is the larger of the configured one and the one for these moments. That is an estimate, and no guarantee.
/// </summary>
/// <remarks>It allocates only when made. It and the filters that use it are for one thread at a time.</remarks>
public sealed class DisturbanceEstimator
{
    private const double Weight = 1.0 / 50;

    // Nearer to 1, the margin would depend on the last digits of an estimate from a few dozen errors.
    private const double MaxCorrelation = 0.98;

    // An error is winsorised at this many standard deviations, so one glitch of any size adds a third to the variance.
    private const double MaxScore = 4;

    // An error that lasts for this many steps is no glitch, however small the standard deviation has been.
    private const int LongestGlitch = 8;

    private readonly Disturbance _configured;
    private readonly int _states;
    private readonly double[] _mean;
    private readonly double[] _covariance;
    private readonly double[] _lagCovariance;
    private readonly double[] _lastDeviation;

    // For each state, the sizes of its latest deviations before they were winsorised.
    private readonly double[] _recentSizes;
    private bool _hasLastDeviation;

    /// <summary>Starts from the configured moments.</summary>
    /// <param name="configured">The filter's disturbance.</param>
    public DisturbanceEstimator(Disturbance configured)
    {
        ArgumentNullException.ThrowIfNull(configured);
        configured.RequireDimension(configured.Dimension);
        _configured = configured;
        _states = configured.Dimension;
        _mean = new double[_states];
        _covariance = new double[_states * _states];
        _lagCovariance = new double[_states * _states];
        _lastDeviation = new double[_states];
        _recentSizes = new double[_states * LongestGlitch];
        Reset();
    }

    /// <summary>How many errors it has taken in.</summary>
    public long Count { get; private set; }

    /// <summary>The estimated mean.</summary>
    public ReadOnlySpan<double> Mean => _mean;

    /// <summary>The estimated covariance, row by row.</summary>
    public ReadOnlySpan<double> Covariance => _covariance;

    /// <summary>Takes in one step's error. One that is not finite is left out.</summary>
    /// <param name="error">The state that was reached, less the one that <see cref="Model.Advance"/> predicted.</param>
    /// <param name="followsLast">False if steps are missing between the last error and this one.</param>
    /// <exception cref="ArgumentException">The length is not the number of states.</exception>
    public void Add(ReadOnlySpan<double> error, bool followsLast = true)
    {
        RequireLength(error.Length, nameof(error));
        if (!double.IsFinite(Dense.Dot(error, error)))
        {
            _hasLastDeviation = false;
            return;
        }

        Span<double> deviation = stackalloc double[_states];
        for (int i = 0; i < _states; i++)
        {
            deviation[i] = Winsorise(i, error[i] - _mean[i]);
        }

        Dense.AddScaled(_mean, Weight, deviation);
        MoveTowardsProduct(_covariance, deviation, deviation);
        if (followsLast && _hasLastDeviation)
        {
            MoveTowardsProduct(_lagCovariance, deviation, _lastDeviation);
        }

        deviation.CopyTo(_lastDeviation);
        _hasLastDeviation = true;
        Count++;
    }

    /// <summary>The estimated lag-1 correlation of <c>direction · w</c>, from 0 to 0.98.</summary>
    /// <param name="direction">One value for each state, such as a barrier's gradient.</param>
    /// <exception cref="ArgumentException">The length is not the number of states.</exception>
    public double CorrelationAlong(ReadOnlySpan<double> direction)
    {
        RequireLength(direction.Length, nameof(direction));
        return CorrelationOf(Dense.QuadraticForm(_lagCovariance, direction), VarianceAlong(direction));
    }

    /// <summary>Forgets every error, and starts again from the configured moments.</summary>
    public void Reset()
    {
        _configured.Mean.CopyTo(_mean);
        _configured.Covariance.CopyTo(_covariance);
        Array.Clear(_lagCovariance);
        Dense.AddScaled(_lagCovariance, _configured.Correlation, _covariance);
        Array.Clear(_recentSizes);
        _hasLastDeviation = false;
        Count = 0;
    }

    /// <summary>Goes on from what another estimator for the same states has seen.</summary>
    internal void ContinueFrom(DisturbanceEstimator other)
    {
        other._mean.CopyTo(_mean, 0);
        other._covariance.CopyTo(_covariance, 0);
        other._lagCovariance.CopyTo(_lagCovariance, 0);
        other._lastDeviation.CopyTo(_lastDeviation, 0);
        other._recentSizes.CopyTo(_recentSizes, 0);
        _hasLastDeviation = other._hasLastDeviation;
        Count = other.Count;
    }

    internal double VarianceAlong(ReadOnlySpan<double> direction) =>
        Math.Max(Dense.QuadraticForm(_covariance, direction), 0);

    /// <summary>The estimated lag-1 correlation of one state's errors.</summary>
    internal double CorrelationOf(int state) =>
        CorrelationOf(_lagCovariance[state * _states + state], _covariance[state * _states + state]);

    /// <summary>How far the estimated mean of one state's errors strays by chance.</summary>
    internal double StandardErrorOfMean(int state)
    {
        double factor = Autocorrelation.BarrierFactor(CorrelationOf(state), alpha: 1 - Weight);
        return Math.Sqrt(_covariance[state * _states + state] * factor * Weight / (2 - Weight));
    }

    /// <summary>
    /// By how much the margin for the errors that were seen, <c>−μ + κ sqrt(v (1 + αρ)/(1 − αρ))</c>, exceeds a
    /// barrier's configured one. Zero if it does not.
    /// </summary>
    /// <param name="gradient">The barrier's gradient, along which μ, v and ρ are taken.</param>
    /// <param name="configured">The barrier's disturbance.</param>
    /// <param name="epsilon">The barrier's ε.</param>
    /// <param name="alpha">The barrier's α.</param>
    internal double ExtraMargin(ReadOnlySpan<double> gradient, Disturbance configured, double epsilon, double alpha)
    {
        double kappa = WorstCaseCvar.Kappa(epsilon);
        double variance = VarianceAlong(gradient);
        double correlation = CorrelationOf(Dense.QuadraticForm(_lagCovariance, gradient), variance);
        double spread = Math.Sqrt(variance * Autocorrelation.BarrierFactor(correlation, alpha));
        double seenMargin = kappa * spread - Dense.Dot(gradient, _mean);
        double configuredSpread =
            configured.StdDevAlong(gradient) * Math.Sqrt(Autocorrelation.BarrierFactor(configured.Correlation, alpha));
        double configuredMargin = kappa * configuredSpread - Dense.Dot(gradient, configured.Mean);
        return Math.Max(seenMargin - configuredMargin, 0);
    }

    internal static double CorrelationOf(double lagCovariance, double variance) =>
        variance > 0 ? Math.Clamp(lagCovariance / variance, 0, MaxCorrelation) : 0;

    private double Winsorise(int state, double deviation)
    {
        Span<double> sizes = _recentSizes.AsSpan(state * LongestGlitch, LongestGlitch);
        sizes[(int)(Count % LongestGlitch)] = Math.Abs(deviation);
        double lastingSize = double.PositiveInfinity;
        foreach (double size in sizes)
        {
            lastingSize = Math.Min(lastingSize, size);
        }

        int diagonal = state * _states + state;
        double stddev = Math.Sqrt(Math.Max(_covariance[diagonal], _configured.Covariance[diagonal]));
        double limit = MaxScore * Math.Max(stddev, lastingSize);
        return Math.Clamp(deviation, -limit, limit);
    }

    private void MoveTowardsProduct(double[] average, ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        for (int i = 0; i < _states; i++)
        {
            for (int j = 0; j < _states; j++)
            {
                ref double element = ref average[i * _states + j];
                element += Weight * (left[i] * right[j] - element);
            }
        }
    }

    private void RequireLength(int length, string name)
    {
        if (length != _states)
        {
            throw new ArgumentException($"It has {length} values, but the disturbance has {_states} states.", name);
        }
    }
}
