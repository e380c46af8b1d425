using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// The paper's sufficient condition for an ellipsoid. With f and z measured from the centre, and w̄ᵢ = R[wᵢ],
/// <code>R[−h(z + w)] ≤ −h(z) + R[w'Ew + 2f'Ew] + 2 Σᵢ w̄ᵢ |E(z − f)|ᵢ.</code>
/// </summary>
internal sealed class EllipsoidBoundCondition(Quadric ellipsoid, double[] e, Disturbance disturbance, double epsilon)
    : Condition(ellipsoid, Shape.Convex)
{
    private readonly QuadraticRisk risk = new(e, disturbance, epsilon);
    private readonly double[] componentRisks = disturbance.ComponentRisks(epsilon);
    private readonly double[] hessian = Dense.Scaled(2, e);
    private readonly double[] slopeAtDrift = new double[disturbance.Dimension];
    private readonly double[] slope = new double[disturbance.Dimension];
    private double riskAtDrift;

    public override void Prepare(ReadOnlySpan<double> drift)
    {
        // ∇h is −2Ef here. The risk is even in its linear term, so the sign does not matter.
        Function.Evaluate(drift, slopeAtDrift);
        slope.AsSpan().Clear();
        Dense.AddScaled(slope, 0.5, slopeAtDrift);
        riskAtDrift = risk.Of(slope);
    }

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        int n = slope.Length;
        double value = riskAtDrift - Function.Evaluate(z, slope);
        gradient.Clear();
        Dense.AddScaled(gradient, -1, slope);
        for (int i = 0; i < n; i++)
        {
            double twicePushed = slopeAtDrift[i] - slope[i];
            value += componentRisks[i] * Math.Abs(twicePushed);
            Dense.AddScaled(gradient, Math.CopySign(componentRisks[i], twicePushed), hessian.AsSpan(i * n, n));
        }

        return value;
    }

    public override ReadOnlySpan<double> Hessian() => hessian;
}
