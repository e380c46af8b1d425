using RiskCbf.Barriers;

namespace RiskCbf;

/// <summary>The states with <c>min ≤ x ≤ max</c>. Each finite bound is a barrier of its own.</summary>
public sealed class Box : SafeSet
{
    private readonly double[] min;
    private readonly double[] max;

    /// <summary>Describes the box.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="min">One value for each state, or negative infinity for no bound.</param>
    /// <param name="max">One value for each state, or positive infinity for no bound.</param>
    public Box(string name, ReadOnlySpan<double> min, ReadOnlySpan<double> max)
        : base(name) => (this.min, this.max) = (min.ToArray(), max.ToArray());

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        Require.Ordered(PerState(min, "min", context), PerState(max, "max", context), Name);
        Require.That(min.Concat(max).Any(double.IsFinite), Setting("min"), "and max are all infinite: they bound nothing");
        for (int i = 0; i < min.Length; i++)
        {
            foreach (var (key, sign, bound) in new[] { ("min", 1, min[i]), ("max", -1, max[i]) })
            {
                if (double.IsFinite(bound))
                {
                    var normal = new double[min.Length];
                    normal[i] = sign;
                    yield return new($"{Name}.{key}[{context.Model.StateNames[i]}]", new Face(normal, -sign * bound));
                }
            }
        }
    }
}
