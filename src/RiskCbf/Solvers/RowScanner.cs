using System.Numerics;
using System.Runtime.InteropServices;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>Finds the rows that a point is outside of. With many rows, this is most of a solve.</summary>
internal sealed class RowScanner(int capacity)
{
    /// <summary>A row counts as met when it is missed by less than this share of the sizes of its terms.</summary>
    public const double Tolerance = 1e-14;

    // With fewer blocks than this, a pass over the suspects saves less than it costs.
    private const int ManyBlocks = 8;

    // A zero row is given a tiny norm: it is then the worst of all if its bound is negative, and harmless otherwise.
    private const double LeastNorm = 1e-150;

    // One over each row's norm, but zero for a row that is not to be found.
    private readonly double[] _weights = new double[capacity];
    private readonly double[] _distances = new double[capacity];

    // The blocks in which the last pass found a row missed.
    private readonly int[] _suspects = new int[capacity / Block.Width];
    private int _suspectCount;

    // Each full pass starts where the last one ended, on the rows that are still in the nearest cache.
    private bool _backwards;

    /// <summary>Stops a row from being found, and returns one over its norm.</summary>
    public double Skip(int row)
    {
        (double inverseNorm, _weights[row]) = (_weights[row], 0);
        return inverseNorm;
    }

    public void Watch(int row, double inverseNorm) => _weights[row] = inverseNorm;

    /// <summary>Measures new rows. Returns false if one of them is not finite.</summary>
    public bool Load(Rows rows)
    {
        rows.Pad();
        (_suspectCount, _backwards) = (0, false);
        ReadOnlySpan<Block> a = rows.BlockedCoefficients, b = rows.BlockedBounds;
        Span<Block> inverseNorms = Block.Cast(_weights.AsSpan());
        Block zeroIfFinite = default;
        for (int block = 0; block < b.Length; block++)
        {
            Block squares = Block.All(LeastNorm * LeastNorm);
            foreach (ref readonly Block column in a.Slice(block * rows.Dimension, rows.Dimension))
            {
                squares = squares.Plus(column, column);
            }

            zeroIfFinite = zeroIfFinite.Plus(squares, default).Plus(b[block], default);
            inverseNorms[block] = squares.InverseRoot();
        }

        return zeroIfFinite.Sum() == Vector<double>.Zero;
    }

    /// <summary>
    /// A watched row that is missed, or −1 if all are met. It is the furthest off among the blocks that had such a row
    /// last time. Only once those are met are all the others looked at again.
    /// </summary>
    public int Worst(Rows rows, ReadOnlySpan<double> point)
    {
        int blocks = rows.BlockedBounds.Length;
        double tolerance = Tolerance * Dense.SumOfMagnitudes(point);
        double least = blocks >= ManyBlocks && _suspectCount > 0 ? ScanSuspects(rows, point) : 0;
        if (!(least < -tolerance))
        {
            (_suspectCount, _backwards) = (blocks, !_backwards);
            for (int turn = 0; turn < blocks; turn++)
            {
                _suspects[turn] = _backwards ? blocks - 1 - turn : turn;
            }

            least = ScanSuspects(rows, point);
        }

        // Looking the least up afterwards costs less than carrying its place through the loop.
        return least < -tolerance
            ? MemoryMarshal.Cast<double, long>(_distances.AsSpan()).IndexOf(BitConverter.DoubleToInt64Bits(least))
            : -1;
    }

    /// <summary>Returns the least distance inside a suspect's rows, and clears the suspects that are met.</summary>
    private double ScanSuspects(Rows rows, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<Block> a = rows.BlockedCoefficients, b = rows.BlockedBounds;
        ReadOnlySpan<Block> watched = Block.Cast(_weights.AsSpan());
        Span<Block> inside = Block.Cast(_distances.AsSpan());
        Span<int> suspects = _suspects.AsSpan(0, _suspectCount);
        Vector<double> leastInLane = Vector<double>.Zero;
        int kept = 0;
        foreach (int block in suspects)
        {
            Block distance = b[block].Minus(a.Slice(block * point.Length, point.Length), point) * watched[block];
            Vector<double> leastInBlock = distance.Least();
            inside[block] = distance;
            leastInLane = Vector.MinNative(leastInLane, leastInBlock);
            suspects[kept] = block;
            kept += Vector.LessThanAny(leastInBlock, Vector<double>.Zero) ? 1 : 0;
        }

        _suspectCount = kept;
        double least = leastInLane[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            least = double.MinNative(least, leastInLane[lane]);
        }

        return least;
    }
}
