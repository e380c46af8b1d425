using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.SafeSets;

namespace RiskCbf;

/// <summary>The states outside an obstacle: <c>h(x) = (x − center)'E(x − center) − level ≥ 0</c>.</summary>
public sealed class KeepOut : SafeSet
{
    private readonly EllipsoidGeometry _geometry;

    /// <summary>Describes the obstacle.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="matrix">E, symmetric and positive semidefinite, row by row. A zero row ignores a state.</param>
    /// <param name="level">Greater than zero. For a circle with E = I, the square of its radius.</param>
    /// <param name="center">One value for each state.</param>
    public KeepOut(string name, ReadOnlySpan<double> matrix, double level, ReadOnlySpan<double> center)
        : base(name) => _geometry = new EllipsoidGeometry(name, matrix, level, center);

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        // The risk is concave in z, so each of its tangents errs on the safe side.
        Quadric h = _geometry.PositiveOutside(context.Model);
        double[] curvature = Dense.Scaled(-2, _geometry.Matrix);
        var condition = new CurvedCondition(h, curvature, Convexity.Nonconvex, context.Disturbance, context.Epsilon);
        return [new BarrierDefinition(Name, h, condition, _geometry.SlopeAtBoundary())];
    }
}
