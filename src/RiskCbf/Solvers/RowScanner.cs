using System.Numerics;
using System.Runtime.InteropServices;

namespace RiskCbf.Solvers;

/// <summary>Finds the row that a point is furthest outside of. With many rows, this is most of a solve.</summary>
internal sealed class RowScanner(int capacity)
{
    /// <summary>A row counts as met when it is missed by less than this share of the sizes of its terms.</summary>
    public const double Tolerance = 1e-14;

    // A zero row is given a tiny norm: it is then the worst of all if its bound is negative, and harmless otherwise.
    private const double LeastNorm = 1e-150;

    // One over each row's norm, but zero for a row that is not to be found.
    private readonly double[] _weights = new double[capacity];
    private readonly double[] _distances = new double[capacity];

    // Each pass starts where the last one ended, on the rows that are still in the nearest cache.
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
        _backwards = false;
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

    /// <summary>The watched row that is missed by the greatest distance, or −1 if all are met.</summary>
    public int Worst(Rows rows, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<Block> a = rows.BlockedCoefficients, b = rows.BlockedBounds;
        ReadOnlySpan<Block> watched = Block.Cast(_weights.AsSpan());
        Span<Block> inside = Block.Cast(_distances.AsSpan());
        Vector<double> leastInLane = Vector<double>.Zero;
        _backwards = !_backwards;
        for (int turn = 0; turn < b.Length; turn++)
        {
            int block = _backwards ? b.Length - 1 - turn : turn;
            Block distance = b[block].Minus(a.Slice(block * point.Length, point.Length), point) * watched[block];
            inside[block] = distance;
            leastInLane = Vector.MinNative(leastInLane, distance.Least());
        }

        double least = leastInLane[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            least = double.MinNative(least, leastInLane[lane]);
        }

        // Looking the least up afterwards costs less than carrying its place through the loop.
        return least < -Tolerance * Size(point)
            ? MemoryMarshal.Cast<double, long>(_distances.AsSpan()).IndexOf(BitConverter.DoubleToInt64Bits(least))
            : -1;
    }

    /// <summary>The sum of the magnitudes, which bounds every term of a unit row at this point.</summary>
    public static double Size(ReadOnlySpan<double> point)
    {
        double size = 0;
        foreach (double value in point)
        {
            size += Math.Abs(value);
        }

        return size;
    }
}
