using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary><c>R[−h(z + w)] = −h(z) + κ sqrt(q'Σq)</c> for a face with the normal q.</summary>
internal sealed class FaceCondition(Face face, Disturbance disturbance, double epsilon)
    : Condition(face, Convexity.Affine)
{
    public double Margin { get; } = WorstCaseCvar.Kappa(epsilon) * disturbance.StdDevAlong(face.Normal);

    public override double Risk(ReadOnlySpan<double> z, Span<double> gradient)
    {
        for (int i = 0; i < gradient.Length; i++)
        {
            gradient[i] = -face.Normal[i];
        }

        return Margin - (Dense.Dot(face.Normal, z) + face.Offset);
    }

    public override ReadOnlySpan<double> Hessian() => [];
}
