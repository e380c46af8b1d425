using System.Numerics;
using System.Runtime.InteropServices;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Finds a row of <c>Au ≤ b</c> that a point violates, by the most-violated rule with partial pricing: the batches
/// that were violated last time are searched first. With many rows, this is most of a solve.
/// </summary>
internal sealed class ViolationScanner(int capacity)
{
    /// <summary>A row counts as met when it is violated by less than this fraction of the point's 1-norm.</summary>
    public const double Tolerance = 1e-14;

    // With fewer batches than this, a pass over the candidates saves less than it costs.
    private const int MinBatchesForPartialScan = 8;

    // A zero row is given a tiny norm: it is then the worst of all if its bound is negative, and harmless otherwise.
    private const double MinNorm = 1e-150;

    // One over each row's norm, but zero for an excluded row.
    private readonly double[] _inverseNorms = new double[capacity];

    // The signed distance from the point to each row, which is negative if the row is violated.
    private readonly double[] _distances = new double[capacity];

    // The batches in which the last pass found a violated row.
    private readonly int[] _candidates = new int[capacity / SimdBatch.Width];
    private int _candidateCount;

    // Each full pass starts where the last one ended, on the rows that are still in the nearest cache.
    private bool _scanBackwards;

    /// <summary>Leaves a row out of later scans, and returns one over its norm.</summary>
    public double Exclude(int row)
    {
        double inverseNorm = _inverseNorms[row];
        _inverseNorms[row] = 0;
        return inverseNorm;
    }

    public void Include(int row, double inverseNorm) => _inverseNorms[row] = inverseNorm;

    /// <summary>Computes the norms of new rows. Returns false if a row is not finite.</summary>
    public bool Load(ConstraintRows rows)
    {
        rows.PadLastBatch();
        _candidateCount = 0;
        _scanBackwards = false;
        ReadOnlySpan<SimdBatch> a = rows.BatchedCoefficients;
        ReadOnlySpan<SimdBatch> b = rows.BatchedBounds;
        Span<SimdBatch> inverseNorms = SimdBatch.Cast(_inverseNorms.AsSpan());

        // Zero times a number is zero only if the number is finite, which tests them all without a branch.
        SimdBatch zeroIfFinite = default;
        for (int batch = 0; batch < b.Length; batch++)
        {
            SimdBatch squares = SimdBatch.Broadcast(MinNorm * MinNorm);
            foreach (ref readonly SimdBatch column in a.Slice(batch * rows.Dimension, rows.Dimension))
            {
                squares = squares.AddProduct(column, column);
            }

            zeroIfFinite = zeroIfFinite.AddProduct(squares, default).AddProduct(b[batch], default);
            inverseNorms[batch] = squares.ReciprocalSqrt();
        }

        return zeroIfFinite.Sum() == Vector<double>.Zero;
    }

    /// <summary>
    /// The most violated row of the candidate batches or, once those are met, of all. Returns −1 if every row that is
    /// not excluded is met.
    /// </summary>
    public int FindViolatedRow(ConstraintRows rows, ReadOnlySpan<double> point)
    {
        int batchCount = rows.BatchedBounds.Length;
        double tolerance = Tolerance * Dense.SumOfMagnitudes(point);
        double minDistance = 0;
        if (batchCount >= MinBatchesForPartialScan && _candidateCount > 0)
        {
            minDistance = ScanCandidates(rows, point);
        }

        if (!(minDistance < -tolerance))
        {
            _candidateCount = batchCount;
            _scanBackwards = !_scanBackwards;
            for (int i = 0; i < batchCount; i++)
            {
                _candidates[i] = _scanBackwards ? batchCount - 1 - i : i;
            }

            minDistance = ScanCandidates(rows, point);
        }

        if (!(minDistance < -tolerance))
        {
            return -1;
        }

        // Looking the minimum up afterwards costs less than carrying its index through the loop.
        ReadOnlySpan<long> distanceBits = MemoryMarshal.Cast<double, long>(_distances.AsSpan());
        return distanceBits.IndexOf(BitConverter.DoubleToInt64Bits(minDistance));
    }

    /// <summary>Returns the least signed distance in the candidate batches, and drops those that are met.</summary>
    private double ScanCandidates(ConstraintRows rows, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<SimdBatch> a = rows.BatchedCoefficients;
        ReadOnlySpan<SimdBatch> b = rows.BatchedBounds;
        ReadOnlySpan<SimdBatch> inverseNorms = SimdBatch.Cast(_inverseNorms.AsSpan());
        Span<SimdBatch> distances = SimdBatch.Cast(_distances.AsSpan());
        Span<int> candidates = _candidates.AsSpan(0, _candidateCount);
        Vector<double> minPerLane = Vector<double>.Zero;
        int kept = 0;
        foreach (int batch in candidates)
        {
            ReadOnlySpan<SimdBatch> columns = a.Slice(batch * point.Length, point.Length);
            SimdBatch distance = b[batch].SubtractProducts(columns, point) * inverseNorms[batch];
            Vector<double> minInBatch = distance.Min();
            distances[batch] = distance;
            minPerLane = Vector.MinNative(minPerLane, minInBatch);

            // This compiles without a branch. An if would often be mispredicted, in the innermost loop.
            candidates[kept] = batch;
            kept += Vector.LessThanAny(minInBatch, Vector<double>.Zero) ? 1 : 0;
        }

        _candidateCount = kept;
        double min = minPerLane[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            min = double.MinNative(min, minPerLane[lane]);
        }

        return min;
    }
}
