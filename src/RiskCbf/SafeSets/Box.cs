using RiskCbf.Barriers;

namespace RiskCbf;

/// <summary>The states with <c>min ≤ x ≤ max</c>. Each finite bound is a barrier of its own.</summary>
public sealed class Box : SafeSet
{
    private readonly double[] _min;
    private readonly double[] _max;

    /// <summary>Describes the box.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="min">One value for each state, or negative infinity for no bound.</param>
    /// <param name="max">One value for each state, or positive infinity for no bound.</param>
    public Box(string name, ReadOnlySpan<double> min, ReadOnlySpan<double> max)
        : base(name)
    {
        _min = min.ToArray();
        _max = max.ToArray();
    }

    /// <summary>The middle of a state's range. It is not finite unless the state has both bounds.</summary>
    internal double Middle(int state) => (_min[state] + _max[state]) / 2;

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        Require.Ordered(PerState(_min, "min", context), PerState(_max, "max", context), Name);
        bool hasBound = _min.Any(double.IsFinite) || _max.Any(double.IsFinite);
        Require.That(hasBound, Setting("min"), "and max are all infinite: they bound nothing");
        for (int i = 0; i < _min.Length; i++)
        {
            string state = context.Model.StateNames[i];
            if (double.IsFinite(_min[i]))
            {
                yield return new BarrierDefinition($"{Name}.min[{state}]", AxisFace(i, 1, _min[i]));
            }

            if (double.IsFinite(_max[i]))
            {
                yield return new BarrierDefinition($"{Name}.max[{state}]", AxisFace(i, -1, _max[i]));
            }
        }
    }

    /// <summary><c>h(x) = sign · (x[state] − bound)</c></summary>
    private Face AxisFace(int state, double sign, double bound)
    {
        var normal = new double[_min.Length];
        normal[state] = sign;
        return new Face(normal, -sign * bound);
    }
}
