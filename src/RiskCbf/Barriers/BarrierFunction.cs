using RiskCbf.Expressions;

namespace RiskCbf.Barriers;

/// <summary>A function h of the state, which is safe where <c>h ≥ 0</c>. An instance serves one filter.</summary>
internal abstract class BarrierFunction
{
    /// <summary>A K ⪰ 0 with <c>∇²h ⪰ −K</c> everywhere, row by row. Empty if h is affine.</summary>
    public abstract double[] Curvature { get; }

    /// <summary>Writes the gradient and returns h.</summary>
    public abstract double Evaluate(ReadOnlySpan<double> x, Span<double> gradient);

    /// <summary>The Hessian at the x last given to <see cref="Evaluate"/>, row by row. Empty if h is affine.</summary>
    public abstract ReadOnlySpan<double> Hessian();

    /// <summary>Directions that span every gradient: h is constant along whatever is orthogonal to them all.</summary>
    public abstract IEnumerable<double[]> GradientSpan();

    /// <summary>The same function as a polynomial, if it is one of degree two or less.</summary>
    public abstract Quadric? AsQuadric();

    /// <summary>The same function as a formula, in the states and then the time.</summary>
    public abstract Term AsFormula();

    /// <summary>Sets the time of later evaluations. Most functions do not depend on it.</summary>
    public virtual void SetTime(double seconds)
    {
    }

    public double Value(ReadOnlySpan<double> x) => Evaluate(x, stackalloc double[x.Length]);
}
