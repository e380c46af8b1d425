using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Solvers;

/// <summary>
/// Linear constraints <c>a · u ≤ b</c>. There are many rows and few inputs, so the rows are interleaved in
/// <see cref="Block"/>s: one instruction then works on the same coefficient of several rows.
/// </summary>
internal sealed class Rows
{
    private const int CacheLine = 64;

    private readonly double[] _coefficients;
    private readonly int _origin;
    private readonly double[] _bounds;

    public Rows(int dimension, int capacity)
    {
        Dimension = dimension;
        Capacity = WholeBlocks(capacity);
        _bounds = new double[Capacity];

        // A vector that straddles two cache lines takes two loads, so the first block starts on one.
        // The spare block at the end keeps every reference that Add forms inside the array.
        _coefficients = GC.AllocateArray<double>(Capacity * dimension + CacheLine + Block.Width, pinned: true);
        _origin = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_coefficients, 0) & (CacheLine - 1)) / sizeof(double);
    }

    public int Dimension { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The right-hand sides, which may be changed between solves.</summary>
    public Span<double> Bounds => _bounds.AsSpan(0, Count);

    /// <summary>For each block of rows, coefficient after coefficient. See <see cref="Pad"/>.</summary>
    public ReadOnlySpan<Block> BlockedCoefficients =>
        Block.Cast(_coefficients.AsSpan(_origin, WholeBlocks(Count) * Dimension));

    public ReadOnlySpan<Block> BlockedBounds => Block.Cast(_bounds.AsSpan(0, WholeBlocks(Count)));

    public double this[int row, int column] => _coefficients[Start(row) + column * Block.Width];

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<double> a, double b)
    {
        // This copy is a third of a solve. The checks on the row and on its length vouch for each of its stores,
        // which are of integers since some processors make more of those in a cycle.
        int row = Count;
        _bounds[row] = b;
        ref long lane = ref Unsafe.As<double, long>(ref _coefficients[Start(row)]);
        ReadOnlySpan<long> left = MemoryMarshal.Cast<double, long>(a[..Dimension]);
        for (; left.Length >= 4; left = left[4..], lane = ref Unsafe.Add(ref lane, 4 * Block.Width))
        {
            lane = left[0];
            Unsafe.Add(ref lane, Block.Width) = left[1];
            Unsafe.Add(ref lane, 2 * Block.Width) = left[2];
            Unsafe.Add(ref lane, 3 * Block.Width) = left[3];
        }

        foreach (long value in left)
        {
            lane = value;
            lane = ref Unsafe.Add(ref lane, Block.Width);
        }

        Count = row + 1;
    }

    /// <summary>Writes a row times a factor.</summary>
    public void CopyRow(int row, double factor, Span<double> a)
    {
        ReadOnlySpan<double> lane = _coefficients.AsSpan(Start(row));
        for (int j = 0; j < a.Length; j++)
        {
            a[j] = factor * lane[j * Block.Width];
        }
    }

    /// <summary>Fills up the last block with the row <c>0 ≤ 0</c>, over what an earlier problem left.</summary>
    public void Pad()
    {
        int spare = WholeBlocks(Count) - Count;
        _bounds.AsSpan(Count, spare).Clear();
        for (int j = 0; j < Dimension && spare > 0; j++)
        {
            _coefficients.AsSpan(Start(Count) + j * Block.Width, spare).Clear();
        }
    }

    private static int WholeBlocks(int rows) => (rows + Block.Width - 1) & -Block.Width;

    private int Start(int row) => _origin + (row & -Block.Width) * Dimension + (row & (Block.Width - 1));
}
