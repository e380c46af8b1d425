using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Barriers;

/// <summary>
/// The condition for a Kalman filter's estimate, whose disturbance has a new covariance W in each step. There is no
/// time to diagonalise that, so the linear and the quadratic term are bounded apart. With <c>∇²h ⪰ −K</c>,
/// <code>R[−h(z + w)] ≤ −h(z) + κ sqrt(∇h'W∇h) + tr(KW) / 2ε.</code>
/// For a face this is the exact risk.
/// </summary>
internal sealed class EstimateCondition(
    BarrierFunction function, Convexity convexity, Uncertainty uncertainty, double epsilon)
    : Condition(function, convexity)
{
    private readonly double _kappa = WorstCaseCvar.Kappa(epsilon);
    private readonly double[] _hessian = new double[uncertainty.Step.Length];

    /// <summary>The margin for a function that has this gradient.</summary>
    public double Margin(BarrierFunction of, ReadOnlySpan<double> gradient)
    {
        double variance = Math.Max(Dense.QuadraticForm(uncertainty.Step, gradient), 0);
        return _kappa * Math.Sqrt(variance) + Dense.Dot(of.Curvature, uncertainty.Step) / (2 * epsilon);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        Span<double> slope = stackalloc double[z.Length];
        double h = Function.Evaluate(z, slope);
        gradient.Clear();
        double variance = Dense.QuadraticForm(uncertainty.Step, slope);
        if (Convexity != Convexity.Affine && variance > 0)
        {
            // The gradient of κ sqrt(∇h'W∇h) is κ ∇²h W ∇h over that root.
            Span<double> weighted = stackalloc double[z.Length];
            Span<double> turned = stackalloc double[z.Length];
            Dense.Multiply(uncertainty.Step, slope, weighted);
            Dense.Multiply(Function.Hessian(), weighted, turned);
            Dense.AddScaled(gradient, _kappa / Math.Sqrt(variance), turned);
        }

        Dense.AddScaled(gradient, -1, slope);
        return Margin(Function, slope) - h;
    }

    /// <summary>It leaves out the margin's curvature, which is as small as w.</summary>
    public override ReadOnlySpan<double> Hessian()
    {
        ReadOnlySpan<double> ofFunction = Function.Hessian();
        Span<double> hessian = _hessian.AsSpan(0, ofFunction.Length);
        hessian.Clear();
        Dense.AddScaled(hessian, -1, ofFunction);
        return hessian;
    }
}
