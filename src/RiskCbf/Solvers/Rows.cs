using System.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Linear constraints <c>a · u ≤ b</c>. There are many rows and few inputs, so the rows are interleaved in blocks
/// of one vector's width: one instruction then works on the same coefficient of several rows.
/// </summary>
internal sealed class Rows
{
    private readonly double[] coefficients;
    private readonly double[] bounds;

    public Rows(int dimension, int capacity)
    {
        Dimension = dimension;
        Capacity = (capacity + Width - 1) / Width * Width;
        coefficients = new double[Capacity * dimension];
        bounds = new double[Capacity];
    }

    public static int Width => Vector<double>.Count;

    public int Dimension { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    public int BlockCount => (Count + Width - 1) / Width;

    /// <summary>The right-hand sides, which may be changed between solves.</summary>
    public Span<double> Bounds => bounds.AsSpan(0, Count);

    /// <summary>Block after block; within one, coefficient after coefficient. Unused lanes hold stale values.</summary>
    public ReadOnlySpan<double> BlockedCoefficients => coefficients.AsSpan(0, BlockCount * Width * Dimension);

    public ReadOnlySpan<double> BlockedBounds => bounds.AsSpan(0, BlockCount * Width);

    public void Clear() => Count = 0;

    public void Add(ReadOnlySpan<double> a, double b)
    {
        bounds[Count] = b;
        Span<double> lane = coefficients.AsSpan(Start(Count++));
        for (int j = 0; j < Dimension; j++)
        {
            lane[j * Width] = a[j];
        }
    }

    public void CopyRow(int row, Span<double> a)
    {
        ReadOnlySpan<double> lane = coefficients.AsSpan(Start(row));
        for (int j = 0; j < Dimension; j++)
        {
            a[j] = lane[j * Width];
        }
    }

    private int Start(int row) => row / Width * Width * Dimension + row % Width;
}
