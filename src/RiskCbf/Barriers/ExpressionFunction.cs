using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>A barrier that the user wrote as a formula, with the bound on its curvature that they state.</summary>
internal sealed class ExpressionFunction : BarrierFunction
{
    private readonly Term _h;
    private readonly int _n;
    private readonly Tape _tape;

    // h, its gradient and its Hessian, one after the other.
    private readonly double[] _results;

    public ExpressionFunction(Term h, int states, double curvature, string setting)
    {
        (_h, _n) = (h, states);
        Term[] gradient = Calculus.Gradient(h, 0, _n);
        _tape = new Tape([h, .. gradient, .. gradient.SelectMany(slope => Calculus.Gradient(slope, 0, _n))], setting);
        _results = new double[1 + _n + _n * _n];
        Curvature = Dense.Identity(_n, curvature);
    }

    public override double[] Curvature { get; }

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        _tape.Evaluate(x, _results);
        _results.AsSpan(1, _n).CopyTo(gradient);
        return _results[0];
    }

    public override ReadOnlySpan<double> Hessian() => _results.AsSpan(1 + _n);

    public override IEnumerable<double[]> Directions() =>
        Dense.Identity(_n).Chunk(_n).Where((_, i) => Calculus.Degree(_h, i, 1) > 0);

    public override Quadric? AsQuadric()
    {
        if (Calculus.Degree(_h, 0, _n) > 2)
        {
            return null;
        }

        double[] origin = new double[_n], slope = new double[_n];
        double height = Evaluate(origin, slope);
        return Dense.IsFinite(_results) ? new Quadric(Hessian().ToArray(), slope, height, origin) : null;
    }
}
