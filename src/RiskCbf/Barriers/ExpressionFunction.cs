using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>A barrier that the user wrote as a formula, with the bound on its curvature that they state.</summary>
internal sealed class ExpressionFunction : BarrierFunction
{
    private readonly Term h;
    private readonly int n;
    private readonly Tape tape;

    // h, its gradient and its Hessian, one after the other.
    private readonly double[] results;

    public ExpressionFunction(Term h, int states, double curvature, string setting)
    {
        (this.h, n) = (h, states);
        Term[] gradient = Calculus.Gradient(h, 0, n);
        tape = new Tape([h, .. gradient, .. gradient.SelectMany(slope => Calculus.Gradient(slope, 0, n))], setting);
        results = new double[1 + n + n * n];
        Curvature = Dense.Identity(n, curvature);
    }

    public override double[] Curvature { get; }

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        tape.Evaluate(x, results);
        results.AsSpan(1, n).CopyTo(gradient);
        return results[0];
    }

    public override ReadOnlySpan<double> Hessian() => results.AsSpan(1 + n);

    public override IEnumerable<double[]> Directions() =>
        Dense.Identity(n).Chunk(n).Where((_, i) => Calculus.Degree(h, i, 1) > 0);

    public override Quadric? AsQuadric()
    {
        if (Calculus.Degree(h, 0, n) > 2)
        {
            return null;
        }

        double[] origin = new double[n], slope = new double[n];
        double height = Evaluate(origin, slope);
        return Dense.IsFinite(results) ? new Quadric(Hessian().ToArray(), slope, height, origin) : null;
    }
}
