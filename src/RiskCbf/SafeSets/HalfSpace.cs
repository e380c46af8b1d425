using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>The states with <c>normal · x + offset ≥ 0</c>.</summary>
public sealed class HalfSpace : SafeSet
{
    private readonly double[] _normal;
    private readonly double _offset;

    /// <summary>Describes the half-space.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="normal">One value for each state. It points into the set.</param>
    /// <param name="offset">The value of h at the origin.</param>
    public HalfSpace(string name, ReadOnlySpan<double> normal, double offset)
        : base(name)
    {
        _normal = Require.Finite(normal, Setting("normal"));
        _offset = Require.Finite(offset, Setting("offset"));
        Require.That(!Dense.IsZero(normal), Setting("normal"), "is zero, so it has no direction");
    }

    internal override IEnumerable<BarrierDefinition> Define(SetContext context) =>
        [new BarrierDefinition(Name, new Face(PerState(_normal, "normal", context), _offset))];
}
