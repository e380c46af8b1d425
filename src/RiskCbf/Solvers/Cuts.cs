using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// The tangent planes to one curved constraint <c>c(u) ≤ 0</c> that a search has met so far. For a convex c they
/// all lie below it: together they model its kinks, and prove it infeasible if it is.
/// </summary>
internal sealed class Cuts(int dimension)
{
    private readonly double[] _gradients = new double[CapacityFor(dimension) * dimension];
    private readonly double[] _values = new double[CapacityFor(dimension)];
    private readonly double[] _multipliers = new double[CapacityFor(dimension)];

    public int Count { get; private set; }

    /// <summary>Each cut's Lagrange multiplier in the last subproblem.</summary>
    public Span<double> Multipliers => _multipliers.AsSpan(0, Count);

    // At most dimension + 1 cuts have a multiplier, so an idle one can always make room.
    public static int CapacityFor(int dimension) => 3 * dimension + 5;

    public ReadOnlySpan<double> Gradient(int cut) => _gradients.AsSpan(cut * dimension, dimension);

    /// <summary>The plane's value at the search's current point.</summary>
    public double Value(int cut) => _values[cut];

    public void Clear() => Count = 0;

    /// <summary>Follows the search along <paramref name="step"/>, and adds the tangent at the new point.</summary>
    public void Advance(ReadOnlySpan<double> step, double value, ReadOnlySpan<double> gradient, double tolerance)
    {
        for (int cut = Count - 1; cut >= 0; cut--)
        {
            // A plane above the function shows that it is not convex here, and would cut off good inputs.
            // A plane that the new one nearly repeats would blur the last digits of the answer.
            _values[cut] += Dense.Dot(Gradient(cut), step);
            if (_values[cut] > value + tolerance || NearlyEqual(Gradient(cut), gradient))
            {
                RemoveAt(cut);
            }
        }

        if (Count == _values.Length)
        {
            RemoveAt(Math.Max(Multipliers.IndexOf(0.0), 0));
        }

        gradient.CopyTo(_gradients.AsSpan(Count * dimension));
        (_values[Count], _multipliers[Count]) = (value, 0);
        Count++;
    }

    private static bool NearlyEqual(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squares = 0;
        for (int j = 0; j < a.Length; j++)
        {
            squares += (a[j] - b[j]) * (a[j] - b[j]);
        }

        return squares <= 1e-10 * Dense.Dot(b, b);
    }

    private void RemoveAt(int cut)
    {
        int later = --Count - cut;
        _gradients.AsSpan((cut + 1) * dimension, later * dimension).CopyTo(_gradients.AsSpan(cut * dimension));
        _values.AsSpan(cut + 1, later).CopyTo(_values.AsSpan(cut));
        _multipliers.AsSpan(cut + 1, later).CopyTo(_multipliers.AsSpan(cut));
    }
}
