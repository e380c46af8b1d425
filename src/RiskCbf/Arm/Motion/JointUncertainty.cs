using RiskCbf.Numerics;
using RiskCbf.Risk;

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
    private readonly DisturbanceInForce _inForce = new(options.Disturbance, options.Estimator);

    // A barrier gathers errors even without a path: at most as if this many of them had one sign.
    private readonly double _barrierSteps = Autocorrelation.BarrierFactor(correlation: 1, options.GreatestAlpha);

    /// <summary>Whether what <see cref="Along"/> and <see cref="Bound"/> give may change from step to step.</summary>
    public bool Varies => _inForce.Varies;

    /// <summary>Allows for correlation, and for the errors that were seen. Call it at the start of each step.</summary>
    /// <param name="pathSteps">The steps from the measurement to the stop.</param>
    public void Update(double pathSteps)
    {
        if (Varies)
        {
            _inForce.Update(Math.Max(Weight(pathSteps), _barrierSteps));
        }
    }

    /// <summary>The noise of a barrier with this gradient. A bias that was seen never raises the barrier.</summary>
    public BarrierNoise Along(ReadOnlySpan<double> gradient) => new(
        Math.Sqrt(Math.Max(Dense.QuadraticForm(_inForce.Covariance, gradient), 0)),
        -Dense.Dot(gradient, _disturbance.Mean) + Math.Max(-Dense.Dot(gradient, _inForce.Bias), 0),
        _estimate is null ? 0 : Math.Sqrt(Dense.QuadraticForm(_estimate, gradient)));

    /// <summary>A bound on the noise of any barrier whose gradient has elements no larger than these.</summary>
    public BarrierNoise Bound(double[] largestGradient)
    {
        int joints = largestGradient.Length;
        double variance = 0;
        double drift = 0;
        for (int i = 0; i < joints; i++)
        {
            drift += largestGradient[i] * (Math.Abs(_disturbance.Mean[i]) + Math.Abs(_inForce.Bias[i]));
            for (int j = 0; j < joints; j++)
            {
                variance += largestGradient[i] * Math.Abs(_inForce.Covariance[i * joints + j]) * largestGradient[j];
            }
        }

        double estimateStdDev = _estimate is null ? 0 : Math.Sqrt(Dense.QuadraticForm(_estimate, largestGradient));
        return new BarrierNoise(Math.Sqrt(variance), drift, estimateStdDev);
    }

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
        curvature.IsEmpty ? 0 : Dense.Dot(curvature, _inForce.Covariance) / (2 * epsilon);

    /// <summary>How many times one step's mean and covariance the error has after some steps.</summary>
    public double Weight(double steps) => accumulates ? steps : 1;
}
