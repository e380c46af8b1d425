using RiskCbf.Numerics;

namespace RiskCbf.Arm.Motion;

/// <summary>The joints' errors as they show in one barrier, to first order.</summary>
/// <param name="StdDev">The standard deviation of one step's disturbance.</param>
/// <param name="Drift">By how much the disturbance's mean lowers the barrier in one step.</param>
/// <param name="EstimateStdDev">The standard deviation that comes from the measured positions.</param>
internal readonly record struct BarrierNoise(double StdDev, double Drift, double EstimateStdDev);

/// <summary>The one place that knows the joints' covariance along a path, and turns it into margins.</summary>
/// <param name="options">The disturbance, and the uncertainty of the state.</param>
/// <param name="accumulates">
/// True under velocity commands, where errors add up from step to step. Under position commands each step starts anew.
/// </param>
internal sealed class JointUncertainty(FilterOptions options, bool accumulates)
{
    private readonly Disturbance _disturbance = options.Disturbance;
    private readonly double[]? _estimate = options.StateCovariance();

    /// <summary>The noise of a barrier with this gradient.</summary>
    public BarrierNoise Along(ReadOnlySpan<double> gradient) => new(
        _disturbance.StdDevAlong(gradient),
        -Dense.Dot(gradient, _disturbance.Mean),
        _estimate is null ? 0 : Math.Sqrt(Dense.QuadraticForm(_estimate, gradient)));

    /// <summary>A bound on the noise of any barrier whose gradient has elements no larger than these.</summary>
    public BarrierNoise Bound(double[] largestGradient) => new(
        Math.Sqrt(Dense.QuadraticForm(Magnitudes(_disturbance.Covariance), largestGradient)),
        Dense.Dot(largestGradient, Magnitudes(_disturbance.Mean)),
        _estimate is null ? 0 : Math.Sqrt(Dense.QuadraticForm(_estimate, largestGradient)));

    /// <summary>The worst-case CVaR of what a barrier loses to the disturbance in some steps.</summary>
    public double Margin(in BarrierNoise noise, double kappa, double steps)
    {
        double weight = Weight(steps);
        return Math.Max(weight * noise.Drift + kappa * Math.Sqrt(weight) * noise.StdDev, 0);
    }

    /// <summary>The worst-case CVaR of <c>w'Kw / 2</c> is <c>tr(KΣ) / 2ε</c>. This is that for one step.</summary>
    /// <param name="curvature">K, which bounds how a barrier bends. Empty if it does not.</param>
    /// <param name="epsilon">ε</param>
    public double CurvatureMargin(ReadOnlySpan<double> curvature, double epsilon) =>
        curvature.IsEmpty ? 0 : Dense.Dot(curvature, _disturbance.Covariance) / (2 * epsilon);

    /// <summary>How many times one step's mean and covariance the error has after some steps.</summary>
    public double Weight(double steps) => accumulates ? steps : 1;

    private static double[] Magnitudes(ReadOnlySpan<double> values) => [.. values.ToArray().Select(Math.Abs)];
}
