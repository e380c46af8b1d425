using RiskCbf.Numerics;
using RiskCbf.Stage.Regions;

namespace RiskCbf.Stage.Setup;

/// <summary>The parameters of the disturbance monitor, and the directions along which it looks.</summary>
internal sealed class MonitorSettings
{
    /// <summary>With fewer errors than this there is no verdict.</summary>
    public const int FewestErrors = 20;

    public static readonly Parameter<bool> EnabledParameter =
        new("monitor.enabled", "Compare the model's errors with the disturbance. It never changes a command.")
        {
            Default = true,
        };

    public static readonly Parameter<long> WindowParameter =
        new("monitor.window", "How many of the latest one-step errors are compared.")
        {
            Default = 200,
            Range = NumberRange.Closed(FewestErrors, 100_000),
        };

    public static readonly Parameter<double> MaxRatioParameter =
        new("monitor.max_ratio", "Warn when the errors are more than this many times as large as the disturbance says.")
        {
            Default = 1.5,
            Range = NumberRange.Open(1, 4),
            Live = true,
        };

    public static readonly Parameter<double> MaxBiasParameter =
        new("monitor.max_bias", "Warn when their mean is off by more than this many standard deviations.")
        {
            Default = 0.5,
            Range = NumberRange.Positive,
            Live = true,
        };

    public static readonly Parameter<bool> LockstepParameter = new(
        "monitor.lockstep",
        "For a simulator in lockstep: each state is one step on, whatever its stamp, under the command that answered.")
    {
        Default = false,
    };

    // What a standard deviation of zero is taken for, so that rounding raises no alarm.
    private const double LeastStdDev = 1e-9;

    // States that are said to move together exactly may still part by a tenth of their standard deviations.
    private const double LeastEigenvalue = 0.01;

    public MonitorSettings(ParameterReader reader, FilterOptions options)
    {
        // An estimate's corrections are not the model's errors. The Kalman filter watches its own innovations.
        Enabled = reader.Get(EnabledParameter) && options.Measurement is null;
        Window = (int)reader.Get(WindowParameter);
        Lockstep = reader.Get(LockstepParameter);
        MaxRatio = reader.Get(MaxRatioParameter);
        MaxBias = reader.Get(MaxBiasParameter);
        Disturbance = options.Disturbance;
        Alpha = options.GreatestAlpha;
        Directions = DirectionsOf(Disturbance);
    }

    public bool Enabled { get; }

    public int Window { get; }

    public double MaxRatio { get; }

    public double MaxBias { get; }

    public bool Lockstep { get; }

    public Disturbance Disturbance { get; }

    /// <summary>The largest α of any set, which is the one that correlation harms most.</summary>
    public double Alpha { get; }

    /// <summary>
    /// Rows that turn an error into standard deviations: one for each state, and then one for each principal axis,
    /// since a barrier across two states also depends on how they move together.
    /// </summary>
    public double[] Directions { get; }

    private static double[] DirectionsOf(Disturbance disturbance)
    {
        int n = disturbance.Dimension;
        double[] covariance = [.. disturbance.Covariance];
        double[] correlation = Symmetric.Correlation(covariance, n);
        var scales = new double[n];
        for (int i = 0; i < n; i++)
        {
            scales[i] = 1 / Math.Max(Math.Sqrt(covariance[i * n + i]), LeastStdDev);
            correlation[i * n + i] = 1;
        }

        // Without correlation the principal axes are the states again, so their rows stay zero.
        var principalAxes = new double[n * n];
        if (correlation.Count(value => value != 0) > n)
        {
            var (values, vectors) = Symmetric.Eigen(correlation, n);
            for (int axis = 0; axis < n; axis++)
            {
                double stdDev = Math.Sqrt(Math.Max(values[axis], LeastEigenvalue));
                for (int i = 0; i < n; i++)
                {
                    principalAxes[axis * n + i] = vectors[axis][i] * scales[i] / stdDev;
                }
            }
        }

        return [.. Dense.Diagonal(scales), .. principalAxes];
    }
}
