using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.SafeSets;

namespace RiskCbf;

/// <summary>Which condition keeps the state inside an <see cref="Ellipsoid"/>.</summary>
public enum EllipsoidCondition
{
    /// <summary>
    /// The worst-case CVaR itself. It accepts every input that <see cref="Bound"/> accepts, and more.
    /// </summary>
    Exact,

    /// <summary>The sufficient condition in Kishida's paper.</summary>
    Bound,
}

/// <summary>The states with <c>h(x) = level − (x − center)'E(x − center) ≥ 0</c>.</summary>
public sealed class Ellipsoid : SafeSet
{
    private readonly EllipsoidGeometry _geometry;

    /// <summary>Describes the ellipsoid.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="matrix">E, symmetric and positive semidefinite, row by row. A zero row leaves a state free.</param>
    /// <param name="level">Greater than zero.</param>
    /// <param name="center">One value for each state; the origin if left out.</param>
    public Ellipsoid(string name, ReadOnlySpan<double> matrix, double level, ReadOnlySpan<double> center = default)
        : base(name) => _geometry = new EllipsoidGeometry(name, matrix, level, center);

    /// <summary>The condition to enforce.</summary>
    public EllipsoidCondition Condition { get; init; }

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        Quadric h = _geometry.PositiveInside(context.Model);
        return [new BarrierDefinition(Name, h, ConditionOn(h, context), _geometry.SlopeAtBoundary())];
    }

    private Condition ConditionOn(Quadric h, SetContext context)
    {
        if (Condition == EllipsoidCondition.Bound)
        {
            return new EllipsoidBoundCondition(h, _geometry.Matrix, context.Disturbance, context.Epsilon);
        }

        double[] curvature = Dense.Scaled(2, _geometry.Matrix);
        return new CurvedCondition(h, curvature, Convexity.Convex, context.Disturbance, context.Epsilon);
    }
}
