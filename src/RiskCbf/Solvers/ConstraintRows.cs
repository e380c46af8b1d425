using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Solvers;

/// <summary>
/// Stores the linear constraints <c>Au ≤ b</c>. There are many rows and few inputs, so the rows are interleaved in
/// batches (an array of structures of arrays): one SIMD instruction works on the same coefficient of several rows.
/// </summary>
internal sealed class ConstraintRows
{
    private const int CacheLineBytes = 64;

    private readonly double[] _coefficients;
    private readonly int _alignedStart;
    private readonly double[] _bounds;

    public ConstraintRows(int dimension, int capacity)
    {
        Dimension = dimension;
        Capacity = RoundUpToBatch(capacity);
        _bounds = new double[Capacity];

        // The spare batch at the end keeps every reference that Add forms inside the array.
        int length = Capacity * dimension + CacheLineBytes + SimdBatch.Width;
        _coefficients = GC.AllocateArray<double>(length, pinned: true);

        // A vector that straddles two cache lines takes two loads, so the first batch starts on one.
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_coefficients, 0);
        int bytesToNextLine = (int)(-address & (CacheLineBytes - 1));
        _alignedStart = bytesToNextLine / sizeof(double);
    }

    public int Dimension { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The right-hand sides, which may be changed between solves.</summary>
    public Span<double> Bounds => _bounds.AsSpan(0, Count);

    /// <summary>For each batch of rows, coefficient after coefficient. Call <see cref="PadLastBatch"/> first.</summary>
    public ReadOnlySpan<SimdBatch> BatchedCoefficients =>
        SimdBatch.Cast(_coefficients.AsSpan(_alignedStart, RoundUpToBatch(Count) * Dimension));

    public ReadOnlySpan<SimdBatch> BatchedBounds => SimdBatch.Cast(_bounds.AsSpan(0, RoundUpToBatch(Count)));

    public double this[int row, int column] => _coefficients[StartOf(row) + column * SimdBatch.Width];

    public void Clear() => Count = 0;

    /// <summary>Appends the row <c>a · u ≤ b</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<double> a, double b)
    {
        // This copy is a third of a solve, so it is unrolled and unchecked: the bounds checks on the row and on its
        // length cover every store. It copies integers, since some processors store more of those in a cycle.
        int row = Count;
        _bounds[row] = b;
        ref long destination = ref Unsafe.As<double, long>(ref _coefficients[StartOf(row)]);
        ReadOnlySpan<long> remaining = MemoryMarshal.Cast<double, long>(a[..Dimension]);
        while (remaining.Length >= 4)
        {
            destination = remaining[0];
            Unsafe.Add(ref destination, SimdBatch.Width) = remaining[1];
            Unsafe.Add(ref destination, 2 * SimdBatch.Width) = remaining[2];
            Unsafe.Add(ref destination, 3 * SimdBatch.Width) = remaining[3];
            remaining = remaining[4..];
            destination = ref Unsafe.Add(ref destination, 4 * SimdBatch.Width);
        }

        foreach (long value in remaining)
        {
            destination = value;
            destination = ref Unsafe.Add(ref destination, SimdBatch.Width);
        }

        Count = row + 1;
    }

    /// <summary>Writes a row times a factor.</summary>
    public void CopyRow(int row, double factor, Span<double> a)
    {
        ReadOnlySpan<double> interleaved = _coefficients.AsSpan(StartOf(row));
        for (int j = 0; j < a.Length; j++)
        {
            a[j] = factor * interleaved[j * SimdBatch.Width];
        }
    }

    /// <summary>Fills up the last batch with the row <c>0 ≤ 0</c>, over what an earlier problem left.</summary>
    public void PadLastBatch()
    {
        int unused = RoundUpToBatch(Count) - Count;
        if (unused == 0)
        {
            return;
        }

        _bounds.AsSpan(Count, unused).Clear();
        for (int j = 0; j < Dimension; j++)
        {
            _coefficients.AsSpan(StartOf(Count) + j * SimdBatch.Width, unused).Clear();
        }
    }

    // The width is a power of two, so masks take the place of a division and a remainder.
    private static int RoundUpToBatch(int rows) => (rows + SimdBatch.Width - 1) & -SimdBatch.Width;

    private int StartOf(int row)
    {
        int firstRowOfBatch = row & -SimdBatch.Width;
        int lane = row & (SimdBatch.Width - 1);
        return _alignedStart + firstRowOfBatch * Dimension + lane;
    }
}
