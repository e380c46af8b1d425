using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary><c>h(x) = normal · x + offset</c></summary>
internal sealed class Face(double[] normal, double offset) : BarrierFunction
{
    public double[] Normal { get; } = normal;

    public double Offset { get; } = offset;

    public override double[] Curvature => [];

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Normal.CopyTo(gradient);
        return Dense.Dot(Normal, x) + Offset;
    }

    public override ReadOnlySpan<double> Hessian() => [];

    public override IEnumerable<double[]> GradientSpan() => [Normal];

    public override Term AsFormula() => Term.Combination(Normal, Term.Variable) + Offset;

    public override Quadric AsQuadric()
    {
        int n = Normal.Length;
        return new Quadric(hessian: new double[n * n], slope: Normal, height: Offset, center: new double[n]);
    }
}
