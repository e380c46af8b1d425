using RiskCbf.Numerics;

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
    private readonly double[] _slope;
    private readonly double[] _scratch;
    private readonly double[] _riskHessian;
    private readonly double[] _hessian;

    public CurvedCondition(
        BarrierFunction function, double[] k, Shape shape, Disturbance disturbance, double epsilon,
        double[]? shift = null)
        : base(function, shape)
    {
        int n = disturbance.Dimension;
        _risk = new QuadraticRisk(Dense.Scaled(0.5, k), disturbance, epsilon);
        _shift = shift ?? new double[n];
        (_curvatureTimesShift, _slope, _scratch) = (new double[n], new double[n], new double[n]);
        (_riskHessian, _hessian) = (new double[n * n], new double[n * n]);
        Dense.Multiply(k, _shift, _curvatureTimesShift);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        for (int i = 0; i < _scratch.Length; i++)
        {
            _scratch[i] = z[i] + _shift[i];
        }

        double h = Function.Evaluate(_scratch, _slope);

        // In w the loss is ½ w'Kw + 2q'w + r.
        for (int i = 0; i < _scratch.Length; i++)
        {
            _scratch[i] = -(_slope[i] + _curvatureTimesShift[i]) / 2;
        }

        double r = Dense.Dot(_slope, _shift) + Dense.Dot(_curvatureTimesShift, _shift) / 2;
        double value = _risk.Of(_scratch) + r - h;

        _risk.Gradient(_scratch);
        for (int i = 0; i < _scratch.Length; i++)
        {
            _scratch[i] = _shift[i] - _scratch[i] / 2;
        }

        Dense.Multiply(Function.Hessian(), _scratch, gradient);
        Dense.AddScaled(gradient, -1, _slope);
        return value;
    }

    /// <summary>Exact for a quadratic h. It leaves out any third derivative, whose term is as small as w.</summary>
    public override ReadOnlySpan<double> Hessian()
    {
        _risk.Hessian(_riskHessian);
        _hessian.AsSpan().Clear();
        Dense.AddScaled(_hessian, -1, Function.Hessian());
        Dense.AddCongruence(_hessian, 0.25, _riskHessian, Function.Hessian(), _slope.Length);
        return _hessian;
    }
}
