using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>The states with <c>normal · x + offset ≥ 0</c> for every face. Each face is a barrier of its own.</summary>
public sealed class Polytope : SafeSet
{
    private readonly double[] _normals;
    private readonly double[] _offsets;

    /// <summary>Describes the polytope, which need not be bounded.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="normals">One row for each face, row by row. They point into the set.</param>
    /// <param name="offsets">One value for each face.</param>
    public Polytope(string name, ReadOnlySpan<double> normals, ReadOnlySpan<double> offsets)
        : base(name)
    {
        _normals = Require.Finite(normals, Setting("normals"));
        _offsets = Require.Finite(offsets, Setting("offsets"));
        Require.That(offsets.Length is >= 1 and <= Require.MaxBarriers, Setting("offsets"),
            $"gives {offsets.Length} faces; a polytope has 1 to {Require.MaxBarriers}");
    }

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        int n = context.Model.StateCount;
        Require.Length(_normals, _offsets.Length * n, Setting("normals"),
            $"a row of {n} states for each of the {_offsets.Length} values of {Setting("offsets")}");
        foreach (var (face, normal) in _normals.Chunk(n).Index())
        {
            Require.That(!Dense.IsZero(normal), Setting("normals"), $"is zero in row {face}, so that has no direction");
            yield return new BarrierDefinition($"{Name}[{face}]", new Face(normal, _offsets[face]));
        }
    }
}
