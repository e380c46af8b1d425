using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Barriers;

/// <summary>
/// The paper's sufficient condition for an ellipsoid. With f and z measured from the centre, and w̄ᵢ = R[wᵢ],
/// <code>R[−h(z + w)] ≤ −h(z) + R[w'Ew + 2f'Ew] + 2 Σᵢ w̄ᵢ |E(z − f)|ᵢ.</code>
/// </summary>
internal sealed class EllipsoidBoundCondition(Quadric ellipsoid, double[] e, Disturbance disturbance, double epsilon)
    : Condition(ellipsoid, Convexity.Convex)
{
    private readonly QuadraticRisk _risk = new(e, disturbance, epsilon);
    private readonly double[] _componentRisks = disturbance.ComponentRisks(epsilon);
    private readonly double[] _hessian = Dense.Scaled(2, e);
    private readonly double[] _gradientAtDrift = new double[disturbance.Dimension];
    private readonly double[] _scratch = new double[disturbance.Dimension];
    private double _riskAtDrift;

    public override void Prepare(ReadOnlySpan<double> drift)
    {
        // ∇h is −2Ef here. The risk is even in its linear term, so the sign does not matter.
        Function.Evaluate(drift, _gradientAtDrift);
        _scratch.AsSpan().Clear();
        Dense.AddScaled(_scratch, 0.5, _gradientAtDrift);
        _riskAtDrift = _risk.Evaluate(_scratch);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        int n = _scratch.Length;
        double value = _riskAtDrift - Function.Evaluate(z, _scratch);
        gradient.Clear();
        Dense.AddScaled(gradient, -1, _scratch);
        for (int i = 0; i < n; i++)
        {
            // Element i of 2E(z − f), which is what the input adds.
            double inputTerm = _gradientAtDrift[i] - _scratch[i];
            value += _componentRisks[i] * Math.Abs(inputTerm);
            Dense.AddScaled(gradient, Math.CopySign(_componentRisks[i], inputTerm), _hessian.AsSpan(i * n, n));
        }

        return value;
    }

    public override ReadOnlySpan<double> Hessian() => _hessian;
}
