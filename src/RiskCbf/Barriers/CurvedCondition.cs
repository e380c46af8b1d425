using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// If <c>∇²h ⪰ −K</c>, then for any point <c>y = z + shift</c>, and with <c>d = w − shift</c>,
/// <code>R[−h(z + w)] ≤ −h(y) + R[−∇h(y)'d + ½ d'Kd].</code>
/// For an ellipsoid or a keep-out zone K is minus the Hessian itself, and the bound is the exact risk.
/// </summary>
internal sealed class CurvedCondition : Condition
{
    private readonly QuadraticRisk risk;
    private readonly double[] shift;
    private readonly double[] curvatureTimesShift;
    private readonly double[] slope;
    private readonly double[] scratch;
    private readonly double[] riskHessian;
    private readonly double[] hessian;

    public CurvedCondition(
        BarrierFunction function, double[] k, Shape shape, Disturbance disturbance, double epsilon, double[]? shift = null)
        : base(function, shape)
    {
        int n = disturbance.Dimension;
        risk = new QuadraticRisk(Dense.Scaled(0.5, k), disturbance, epsilon);
        this.shift = shift ?? new double[n];
        (curvatureTimesShift, slope, scratch) = (new double[n], new double[n], new double[n]);
        (riskHessian, hessian) = (new double[n * n], new double[n * n]);
        Dense.Multiply(k, this.shift, curvatureTimesShift);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        z.CopyTo(scratch);
        Dense.AddScaled(scratch, 1, shift);
        double h = Function.Evaluate(scratch, slope);

        // In w the loss is ½ w'Kw + 2q'w + r.
        for (int i = 0; i < scratch.Length; i++)
        {
            scratch[i] = -(slope[i] + curvatureTimesShift[i]) / 2;
        }

        double r = Dense.Dot(slope, shift) + Dense.Dot(curvatureTimesShift, shift) / 2;
        double value = risk.Of(scratch) + r - h;

        risk.Gradient(scratch);
        for (int i = 0; i < scratch.Length; i++)
        {
            scratch[i] = shift[i] - scratch[i] / 2;
        }

        Dense.Multiply(Function.Hessian(), scratch, gradient);
        Dense.AddScaled(gradient, -1, slope);
        return value;
    }

    /// <summary>Exact for a quadratic h. It leaves out any third derivative, whose term is as small as w.</summary>
    public override ReadOnlySpan<double> Hessian()
    {
        risk.Hessian(riskHessian);
        hessian.AsSpan().Clear();
        Dense.AddScaled(hessian, -1, Function.Hessian());
        Dense.AddCongruence(hessian, 0.25, riskHessian, Function.Hessian(), slope.Length);
        return hessian;
    }
}
