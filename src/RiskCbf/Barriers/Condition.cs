namespace RiskCbf.Barriers;

/// <summary>How a risk depends on the predicted state.</summary>
internal enum Convexity
{
    Affine,
    Convex,

    /// <summary>Not known to be convex.</summary>
    Nonconvex,
}

/// <summary>
/// The left side of the condition <c>R[−h(z + w)] ≤ −αh(x)</c>, or an upper bound on it, as a function of z.
/// </summary>
internal abstract class Condition(BarrierFunction function, Convexity convexity)
{
    /// <summary>The h in the condition.</summary>
    public BarrierFunction Function { get; } = function;

    public Convexity Convexity { get; } = convexity;

    /// <summary>The condition for a function: exact for a face, and otherwise bounded by its curvature.</summary>
    public static Condition For(BarrierFunction function, Disturbance disturbance, double epsilon)
    {
        if (function is Face face)
        {
            return new FaceCondition(face, disturbance, epsilon);
        }

        return new CurvedCondition(function, function.Curvature, Convexity.Nonconvex, disturbance, epsilon);
    }

    /// <summary>Called once in each step, before any evaluation, with f(x).</summary>
    public virtual void Prepare(ReadOnlySpan<double> drift)
    {
    }

    /// <summary>Writes the gradient, or a subgradient at a kink, and returns the risk.</summary>
    public abstract double Risk(ReadOnlySpan<double> z, Span<double> gradient);

    /// <summary>The Hessian at the z last given to <see cref="Risk"/>. It only guides the search.</summary>
    public abstract ReadOnlySpan<double> Hessian();
}
