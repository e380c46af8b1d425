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

    private readonly double[] inverseNorms = new double[capacity];

    // The same, but zero for a row that is not to be found.
    private readonly double[] weights = new double[capacity];

    public double InverseNorm(int row) => inverseNorms[row];

    public void Skip(int row) => weights[row] = 0;

    public void Watch(int row) => weights[row] = inverseNorms[row];

    /// <summary>Measures new rows. Returns false if one of them is not finite.</summary>
    public bool Load(Rows rows)
    {
        ReadOnlySpan<Vector<double>> a = Vectors(rows.BlockedCoefficients), b = Vectors(rows.BlockedBounds);
        Span<Vector<double>> inverses = Vectors(inverseNorms.AsSpan()), watched = Vectors(weights.AsSpan());
        Vector<long> index = Vector<long>.Indices, count = new(rows.Count);
        Vector<double> zeroIfFinite = Vector<double>.Zero;
        for (int block = 0; block < b.Length; block++, index += new Vector<long>(Rows.Width))
        {
            Vector<double> squares = new(LeastNorm * LeastNorm);
            foreach (Vector<double> coefficient in a.Slice(block * rows.Dimension, rows.Dimension))
            {
                squares = Vector.MultiplyAddEstimate(coefficient, coefficient, squares);
            }

            Vector<double> used = Vector.AsVectorDouble(Vector.LessThan(index, count));
            zeroIfFinite += ((squares + b[block]) * 0) & used;
            inverses[block] = watched[block] = (Vector<double>.One / Vector.SquareRoot(squares)) & used;
        }

        return Vector.Sum(zeroIfFinite) == 0;
    }

    /// <summary>The watched row that is missed by the greatest distance, or −1 if all are met.</summary>
    public int Worst(Rows rows, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<Vector<double>> a = Vectors(rows.BlockedCoefficients), b = Vectors(rows.BlockedBounds);
        ReadOnlySpan<Vector<double>> watched = Vectors(weights.AsSpan());
        double worst = Tolerance * Size(point);
        Vector<double> worstInLane = new(worst);
        Vector<long> rowInLane = new(-1), index = Vector<long>.Indices;
        for (int block = 0; block < b.Length; block++, index += new Vector<long>(Rows.Width))
        {
            ReadOnlySpan<Vector<double>> columns = a.Slice(block * point.Length, point.Length);
            Vector<double> excess = -b[block];
            for (int j = 0; j < point.Length; j++)
            {
                excess = Vector.MultiplyAddEstimate(columns[j], new Vector<double>(point[j]), excess);
            }

            Vector<double> distance = excess * watched[block];
            Vector<long> worse = Vector.GreaterThan(distance, worstInLane);
            worstInLane = Vector.ConditionalSelect(worse, distance, worstInLane);
            rowInLane = Vector.ConditionalSelect(worse, index, rowInLane);
        }

        int row = -1;
        for (int lane = 0; lane < Rows.Width; lane++)
        {
            if (worstInLane[lane] > worst)
            {
                (worst, row) = (worstInLane[lane], (int)rowInLane[lane]);
            }
        }

        return row;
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

    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    private static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
