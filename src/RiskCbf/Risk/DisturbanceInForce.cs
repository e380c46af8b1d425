namespace RiskCbf.Risk;

/// <summary>
/// The disturbance for a margin that gathers errors along a path: the configured one, with its correlation, and raised
/// to what an estimator has seen. Correlation goes into a larger covariance, so the path can add up its steps as if
/// they were independent. It allocates only when made.
/// </summary>
/// <param name="configured">The configured disturbance.</param>
/// <param name="estimator">The errors that were seen, or null if the margins do not adapt.</param>
internal sealed class DisturbanceInForce(Disturbance configured, DisturbanceEstimator? estimator)
{
    // A path multiplies a bias by its length, so one that chance could explain is left out.
    private const double StandardErrors = 2;

    private readonly double[] _covariance = configured.Covariance.ToArray();
    private readonly double[] _bias = new double[configured.Dimension];

    /// <summary>The covariance of each step. It is never less than the configured one, in any direction.</summary>
    public ReadOnlySpan<double> Covariance => _covariance;

    /// <summary>
    /// The mean that was seen, less the configured one. It must count only where it pushes towards a limit.
    /// </summary>
    public ReadOnlySpan<double> Bias => _bias;

    /// <summary>Whether <see cref="Bias"/> is other than zero.</summary>
    public bool HasBias { get; private set; }

    /// <summary>False if <see cref="Update"/> would never change anything.</summary>
    public bool Varies { get; } = estimator is not null || configured.Correlation > 0;

    /// <summary>Takes the estimator's present moments.</summary>
    /// <param name="steps">The most steps whose errors a margin gathers.</param>
    public void Update(double steps)
    {
        double factor = Autocorrelation.GreatestFactor(configured.Correlation, steps);
        for (int k = 0; k < _covariance.Length; k++)
        {
            _covariance[k] = factor * configured.Covariance[k];
        }

        HasBias = false;
        if (estimator is null)
        {
            return;
        }

        for (int state = 0; state < _bias.Length; state++)
        {
            int diagonal = state * _bias.Length + state;
            double seenFactor = Autocorrelation.GreatestFactor(estimator.CorrelationOf(state), steps);
            _covariance[diagonal] = Math.Max(_covariance[diagonal], seenFactor * estimator.Covariance[diagonal]);

            double shift = estimator.Mean[state] - configured.Mean[state];
            double chance = StandardErrors * estimator.StandardErrorOfMean(state);

            // The non-negative garrote: it has no jump, and leaves a large bias nearly whole.
            _bias[state] = Math.Abs(shift) > chance ? shift - chance * chance / shift : 0;
            HasBias |= _bias[state] != 0;
        }
    }
}
