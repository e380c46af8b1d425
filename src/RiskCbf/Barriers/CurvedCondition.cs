using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Barriers;

/// <summary>
/// If <c>∇²h ⪰ −K</c>, then for any point <c>y = z + shift</c>, and with <c>d = w − shift</c>,
/// <code>R[−h(z + w)] ≤ −h(y) + R[−∇h(y)'d + ½ d'Kd].</code>
/// For an ellipsoid or a keep-out zone K is minus the Hessian itself, and the bound is the exact risk.
/// </summary>
internal sealed class CurvedCondition : Condition
{
    private readonly QuadraticRisk _risk;
    private readonly double[] _shift;
    private readonly double[] _curvatureTimesShift;
    private readonly double[] _gradientOfH;
    private readonly double[] _scratch;
    private readonly double[] _riskHessian;
    private readonly double[] _hessian;

    public CurvedCondition(
        BarrierFunction function,
        double[] curvature,
        Convexity convexity,
        Disturbance disturbance,
        double epsilon,
        double[]? shift = null)
        : base(function, convexity)
    {
        int n = disturbance.Dimension;
        _risk = new QuadraticRisk(Dense.Scaled(0.5, curvature), disturbance, epsilon);
        _shift = shift ?? new double[n];
        _curvatureTimesShift = Dense.Product(curvature, _shift);
        _gradientOfH = new double[n];
        _scratch = new double[n];
        _riskHessian = new double[n * n];
        _hessian = new double[n * n];
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        // One buffer holds y, then q, then the chain rule's factor. Each is used up before the next is written.
        Span<double> y = _scratch;
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = z[i] + _shift[i];
        }

        double h = Function.Evaluate(y, _gradientOfH);

        // In w the loss is ½ w'Kw + 2q'w + r.
        Span<double> q = _scratch;
        for (int i = 0; i < q.Length; i++)
        {
            q[i] = -(_gradientOfH[i] + _curvatureTimesShift[i]) / 2;
        }

        double r = Dense.Dot(_gradientOfH, _shift) + Dense.Dot(_curvatureTimesShift, _shift) / 2;
        double value = _risk.Evaluate(q) + r - h;

        // Both q and r depend on z through ∇h, so the gradient is ∇²h (shift − ½ ∂R/∂q) − ∇h.
        Span<double> factor = _scratch;
        _risk.Gradient(factor);
        for (int i = 0; i < factor.Length; i++)
        {
            factor[i] = _shift[i] - factor[i] / 2;
        }

        Dense.Multiply(Function.Hessian(), factor, gradient);
        Dense.AddScaled(gradient, -1, _gradientOfH);
        return value;
    }

    /// <summary>Exact for a quadratic h. It leaves out any third derivative, whose term is as small as w.</summary>
    public override ReadOnlySpan<double> Hessian()
    {
        _risk.Hessian(_riskHessian);
        _hessian.AsSpan().Clear();
        Dense.AddScaled(_hessian, -1, Function.Hessian());
        Dense.AddCongruence(_hessian, 0.25, _riskHessian, Function.Hessian(), _gradientOfH.Length);
        return _hessian;
    }
}
