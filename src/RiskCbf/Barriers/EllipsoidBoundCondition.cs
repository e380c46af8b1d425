using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// The paper's sufficient condition for an ellipsoid. With f and z measured from the centre, and w̄ᵢ = R[wᵢ],
/// <code>R[−h(z + w)] ≤ −h(z) + R[w'Ew + 2f'Ew] + 2 Σᵢ w̄ᵢ |E(z − f)|ᵢ.</code>
/// </summary>
internal sealed class EllipsoidBoundCondition(Quadric ellipsoid, double[] e, Disturbance disturbance, double epsilon)
    : Condition(ellipsoid, Shape.Convex)
{
    private readonly QuadraticRisk _risk = new(e, disturbance, epsilon);
    private readonly double[] _componentRisks = disturbance.ComponentRisks(epsilon);
    private readonly double[] _hessian = Dense.Scaled(2, e);
    private readonly double[] _slopeAtDrift = new double[disturbance.Dimension];
    private readonly double[] _slope = new double[disturbance.Dimension];
    private double _riskAtDrift;

    public override void Prepare(ReadOnlySpan<double> drift)
    {
        // ∇h is −2Ef here. The risk is even in its linear term, so the sign does not matter.
        Function.Evaluate(drift, _slopeAtDrift);
        _slope.AsSpan().Clear();
        Dense.AddScaled(_slope, 0.5, _slopeAtDrift);
        _riskAtDrift = _risk.Of(_slope);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        int n = _slope.Length;
        double value = _riskAtDrift - Function.Evaluate(z, _slope);
        gradient.Clear();
        Dense.AddScaled(gradient, -1, _slope);
        for (int i = 0; i < n; i++)
        {
            double twicePushed = _slopeAtDrift[i] - _slope[i];
            value += _componentRisks[i] * Math.Abs(twicePushed);
            Dense.AddScaled(gradient, Math.CopySign(_componentRisks[i], twicePushed), _hessian.AsSpan(i * n, n));
        }

        return value;
    }

    public override ReadOnlySpan<double> Hessian() => _hessian;
}
