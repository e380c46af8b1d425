using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf;

/// <summary>
/// What is known of the model's error in one step: its mean and its covariance, in the state's units.
/// </summary>
public sealed class Disturbance
{
    private readonly double[] _covariance;
    private readonly double[] _mean;
    private readonly string _setting;

    private Disturbance(double[] covariance, ReadOnlySpan<double> mean, string setting)
    {
        _covariance = covariance;
        _setting = setting;
        Dimension = (int)Math.Sqrt(covariance.Length);
        _mean = mean.IsEmpty ? new double[Dimension] : Require.Finite(mean, "disturbance.mean");
        Factor = Symmetric.Factor(covariance, Dimension);
    }

    /// <summary>The mean.</summary>
    public ReadOnlySpan<double> Mean => _mean;

    /// <summary>The covariance, row by row.</summary>
    public ReadOnlySpan<double> Covariance => _covariance;

    /// <summary>The correlation of each step's error with the one before. Zero by default.</summary>
    public double Correlation { get; private init; }

    internal int Dimension { get; }

    /// <summary>S with Σ = S S', row by row.</summary>
    internal double[] Factor { get; }

    /// <summary>A disturbance with any covariance.</summary>
    /// <param name="covariance">Symmetric and positive semidefinite, row by row. It may be singular or zero.</param>
    /// <param name="mean">One value for each state; zero if left out.</param>
    public static Disturbance FromCovariance(ReadOnlySpan<double> covariance, ReadOnlySpan<double> mean = default) =>
        new(Require.Semidefinite(covariance, "disturbance.covariance"), mean, "disturbance.covariance");

    /// <summary>A disturbance whose components are uncorrelated.</summary>
    /// <param name="stddev">The standard deviation for each state.</param>
    /// <param name="mean">One value for each state; zero if left out.</param>
    public static Disturbance FromStdDev(ReadOnlySpan<double> stddev, ReadOnlySpan<double> mean = default) =>
        new(DiagonalCovariance(stddev, "disturbance.stddev"), mean, "disturbance.stddev");

    /// <summary>
    /// The same disturbance with errors that persist. A barrier's margin grows by <c>sqrt((1 + αρ)/(1 − αρ))</c>,
    /// which gives back the bound for uncorrelated errors. A negative correlation leaves the margins as they are.
    /// </summary>
    /// <param name="correlation">The lag-1 correlation ρ, above −1 and below 1.</param>
    public Disturbance WithCorrelation(double correlation)
    {
        Require.That(
            correlation is > -1 and < 1,
            "disturbance.correlation",
            $"is {correlation}, but must be above -1 and below 1");
        return new Disturbance(_covariance, _mean, _setting) { Correlation = correlation };
    }

    /// <summary>The uncorrelated disturbance that moves a barrier with this α as far as this one does.</summary>
    internal Disturbance UncorrelatedEquivalent(double alpha)
    {
        if (Correlation <= 0)
        {
            return this;
        }

        double[] covariance = Dense.Scaled(Autocorrelation.BarrierFactor(Correlation, alpha), _covariance);
        return new Disturbance(covariance, _mean, _setting);
    }

    internal static double[] DiagonalCovariance(ReadOnlySpan<double> stddev, string setting)
    {
        Require.Dimension(stddev.Length, setting, "states");
        double[] variances = [.. Require.Each(stddev, setting, Require.NotNegative).Select(s => s * s)];
        Require.That(Dense.IsFinite(variances), setting, "is too large: its square overflows");
        return Dense.Diagonal(variances);
    }

    /// <summary>The standard deviation of <c>direction · w</c>.</summary>
    internal double StdDevAlong(ReadOnlySpan<double> direction) =>
        Math.Sqrt(Math.Max(Dense.QuadraticForm(_covariance, direction), 0));

    /// <summary>The paper's w̄: the risk of each component by itself, about the mean.</summary>
    internal double[] ComponentRisks(double epsilon)
    {
        double kappa = WorstCaseCvar.Kappa(epsilon);
        IEnumerable<double[]> axes = Dense.Identity(Dimension).Chunk(Dimension);
        return [.. axes.Select(axis => kappa * StdDevAlong(axis))];
    }

    internal void RequireDimension(int states)
    {
        Require.That(Dimension == states, _setting, $"is for {Dimension} states, but the model has {states}");
        Require.Length(_mean, states, "disturbance.mean", "one for each state");
    }
}
