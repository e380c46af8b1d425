using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>The states with <c>normal · x + offset ≥ 0</c>.</summary>
public sealed class HalfSpace : SafeSet
{
    private readonly double[] normal;
    private readonly double offset;

    /// <summary>Describes the half-space.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="normal">One value for each state. It points into the set.</param>
    /// <param name="offset">The value of h at the origin.</param>
    public HalfSpace(string name, ReadOnlySpan<double> normal, double offset)
        : base(name)
    {
        this.normal = Require.Finite(normal, Setting("normal"));
        this.offset = Require.Finite(offset, Setting("offset"));
        Require.That(!Dense.IsZero(normal), Setting("normal"), "is zero, so it has no direction");
    }

    internal override IEnumerable<BarrierDefinition> Define(SetContext context) =>
        [new(Name, new Face(PerState(normal, "normal", context), offset))];
}
