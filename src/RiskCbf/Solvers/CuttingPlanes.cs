using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Approximates one curved constraint <c>c(u) ≤ 0</c> by its tangent planes at the points visited so far, as in
/// Kelley's cutting-plane method. For a convex c they all lie below it. Together they model its kinks, and prove it
/// infeasible if it is.
/// </summary>
internal sealed class CuttingPlanes(int dimension)
{
    // Gradients that differ by less than 1e-5 of their length count as the same.
    private const double SameGradientSquared = 1e-10;

    private readonly double[] _gradients = new double[CapacityFor(dimension) * dimension];
    private readonly double[] _values = new double[CapacityFor(dimension)];
    private readonly double[] _multipliers = new double[CapacityFor(dimension)];

    public int Count { get; private set; }

    /// <summary>Each plane's Lagrange multiplier in the last subproblem.</summary>
    public Span<double> Multipliers => _multipliers.AsSpan(0, Count);

    // At most dimension + 1 planes have a multiplier, so an inactive one can always make room.
    public static int CapacityFor(int dimension) => 3 * dimension + 5;

    public ReadOnlySpan<double> Gradient(int plane) => _gradients.AsSpan(plane * dimension, dimension);

    /// <summary>The plane's value at the current point.</summary>
    public double Value(int plane) => _values[plane];

    public void Clear() => Count = 0;

    /// <summary>Moves the current point by <paramref name="step"/>, and adds the tangent there.</summary>
    public void Advance(ReadOnlySpan<double> step, double value, ReadOnlySpan<double> gradient, double tolerance)
    {
        for (int plane = Count - 1; plane >= 0; plane--)
        {
            _values[plane] += Dense.Dot(Gradient(plane), step);

            // A plane above the function shows that it is not convex here, and would cut off good inputs.
            // A plane that the new one nearly repeats would blur the last digits of the answer.
            bool isAboveFunction = _values[plane] > value + tolerance;
            if (isAboveFunction || NearlyEqual(Gradient(plane), gradient))
            {
                RemoveAt(plane);
            }
        }

        if (Count == _values.Length)
        {
            int oldestInactive = Multipliers.IndexOf(0.0);
            RemoveAt(Math.Max(oldestInactive, 0));
        }

        gradient.CopyTo(_gradients.AsSpan(Count * dimension));
        _values[Count] = value;
        _multipliers[Count] = 0;
        Count++;
    }

    private static bool NearlyEqual(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squaredDistance = 0;
        for (int j = 0; j < a.Length; j++)
        {
            squaredDistance += (a[j] - b[j]) * (a[j] - b[j]);
        }

        return squaredDistance <= SameGradientSquared * Dense.Dot(b, b);
    }

    private void RemoveAt(int plane)
    {
        Count--;
        int later = Count - plane;
        _gradients.AsSpan((plane + 1) * dimension, later * dimension).CopyTo(_gradients.AsSpan(plane * dimension));
        _values.AsSpan(plane + 1, later).CopyTo(_values.AsSpan(plane));
        _multipliers.AsSpan(plane + 1, later).CopyTo(_multipliers.AsSpan(plane));
    }
}
