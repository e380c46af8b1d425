using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// <c>h(x) = ½ d'Hd + slope · d + height</c> with <c>d = x − center</c>. Measuring from a centre keeps the digits
/// of a small obstacle that lies far from the origin.
/// </summary>
internal sealed class Quadric(double[] hessian, double[] slope, double height, double[] center) : BarrierFunction
{
    /// <summary>The gradient at the centre.</summary>
    public double[] Slope { get; } = slope;

    /// <summary>The value at the centre.</summary>
    public double Height { get; } = height;

    public double[] Center { get; } = center;

    public override double[] Curvature => field ??= Symmetric.Map(hessian, Center.Length, value => Math.Max(-value, 0));

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double value = 0;
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = hessian.AsSpan(i * x.Length, x.Length);
            double hessianTimesD = 0;
            for (int j = 0; j < row.Length; j++)
            {
                hessianTimesD += row[j] * (x[j] - Center[j]);
            }

            gradient[i] = hessianTimesD + Slope[i];
            value += (hessianTimesD / 2 + Slope[i]) * (x[i] - Center[i]);
        }

        return value + Height;
    }

    public override ReadOnlySpan<double> Hessian() => hessian;

    public override IEnumerable<double[]> GradientSpan() => [Slope, .. hessian.Chunk(Center.Length)];

    public override Quadric AsQuadric() => this;

    public override Term AsFormula()
    {
        Term[] d = [.. Center.Select((value, i) => Term.Variable(i) - value)];
        Term sum = Height;
        for (int i = 0; i < d.Length; i++)
        {
            Term hessianTimesD = Term.Combination(hessian.AsSpan(i * d.Length, d.Length), j => d[j]);
            sum += (0.5 * hessianTimesD + Slope[i]) * d[i];
        }

        return sum;
    }

    /// <summary>The same function as a <see cref="Face"/> if it is affine, and otherwise itself.</summary>
    public BarrierFunction Simplify()
    {
        if (Dense.IsZero(hessian))
        {
            return new Face(Slope, Height - Dense.Dot(Slope, Center));
        }

        return this;
    }
}
