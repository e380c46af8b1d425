namespace RiskCbf.Barriers;

/// <summary>How a risk depends on the predicted state.</summary>
internal enum Shape
{
    Flat,
    Convex,
    General,
}

/// <summary>
/// The left side of the condition <c>R[−h(z + w)] ≤ −αh(x)</c>, or an upper bound on it, as a function of z.
/// </summary>
internal abstract class Condition(BarrierFunction function, Shape shape)
{
    /// <summary>The h in the condition.</summary>
    public BarrierFunction Function { get; } = function;

    public Shape Shape { get; } = shape;

    /// <summary>The condition for a function: exact for a face, and otherwise bounded by its curvature.</summary>
    public static Condition For(BarrierFunction function, Disturbance disturbance, double epsilon) =>
        function is Face face
            ? new FaceCondition(face, disturbance, epsilon)
            : new CurvedCondition(function, function.Curvature, Shape.General, disturbance, epsilon);

    /// <summary>Called once in each step, before any evaluation, with f(x).</summary>
    public virtual void Prepare(ReadOnlySpan<double> drift)
    {
    }

    /// <summary>Writes the gradient, or a subgradient at a kink, and returns the risk.</summary>
    public abstract double Risk(ReadOnlySpan<double> z, Span<double> gradient);

    /// <summary>The Hessian at the z last given to <see cref="Risk"/>. It only guides the search.</summary>
    public abstract ReadOnlySpan<double> Hessian();
}
