using RiskCbf.Numerics;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>The parameters of the disturbance monitor, and the directions along which it looks.</summary>
internal sealed class MonitorSetup
{
    public static readonly Parameter<bool> On =
        new("monitor.enabled", "Compare the model's errors with the disturbance. It never changes a command.")
        {
            Default = true,
        };

    public static readonly Parameter<long> WindowLength =
        new("monitor.window", "How many of the latest one-step errors are compared.")
        {
            Default = 200,
            Range = NumberRange.Closed(ErrorWindow.Fewest, 100_000),
        };

    public static readonly Parameter<double> RatioLimit =
        new("monitor.max_ratio", "Warn when the errors are more than this many times as large as the disturbance says.")
        {
            Default = 1.5,
            Range = NumberRange.Open(1, 4),
            Live = true,
        };

    public static readonly Parameter<double> BiasLimit =
        new("monitor.max_bias", "Warn when their mean is off by more than this many standard deviations.")
        {
            Default = 0.5,
            Range = NumberRange.Positive,
            Live = true,
        };

    public static readonly Parameter<bool> InLockstep = new(
        "monitor.lockstep",
        "For a simulator in lockstep: each state is one step on, whatever its stamp, under the command that answered.")
    {
        Default = false,
    };

    // What a standard deviation of zero is taken for, so that rounding raises no alarm.
    private const double Rounding = 1e-9;

    // States that are said to move together exactly may still part by a tenth of their standard deviations.
    private const double LeastEigenvalue = 0.01;

    public MonitorSetup(ParameterReader reader, Disturbance disturbance)
    {
        (Enabled, Window, Lockstep) = (reader.Get(On), (int)reader.Get(WindowLength), reader.Get(InLockstep));
        (MaxRatio, MaxBias, Disturbance) = (reader.Get(RatioLimit), reader.Get(BiasLimit), disturbance);
        int n = disturbance.Dimension;
        double[] covariance = [.. disturbance.Covariance];
        double[] scales =
            [.. Enumerable.Range(0, n).Select(i => 1 / Math.Max(Math.Sqrt(covariance[i * n + i]), Rounding))];
        double[] correlation = Symmetric.Correlation(covariance, n);
        for (int i = 0; i < n; i++)
        {
            correlation[i * n + i] = 1;
        }

        var (values, vectors) = Symmetric.Eigen(correlation, n);
        bool diagonal = correlation.Count(value => value != 0) == n;
        Directions =
        [
            .. Dense.Diagonal(scales),
            .. vectors.SelectMany((vector, k) => vector.Select((value, i) =>
                diagonal ? 0 : value * scales[i] / Math.Sqrt(Math.Max(values[k], LeastEigenvalue)))),
        ];
    }

    public bool Enabled { get; }

    public int Window { get; }

    public double MaxRatio { get; }

    public double MaxBias { get; }

    public bool Lockstep { get; }

    public Disturbance Disturbance { get; }

    /// <summary>
    /// Rows that turn an error into standard deviations: one for each state, and then one for each principal axis,
    /// since a barrier across two states also depends on how they move together.
    /// </summary>
    public double[] Directions { get; }
}
