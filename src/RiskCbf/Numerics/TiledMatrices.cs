using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RiskCbf.Numerics;

/// <summary>
/// A sequence of small square matrices, row by row. Each is padded with zeros to tiles of 4 × 4, so that a product
/// of two tiles stays in SIMD registers.
/// </summary>
internal sealed class TiledMatrices
{
    private const int Tile = 4;

    private readonly int _size;
    private readonly int _length;
    private readonly double[] _values;

    public TiledMatrices(int size, int count)
    {
        _size = size;
        Stride = (size + Tile - 1) / Tile * Tile;
        _length = Stride * Stride;
        _values = new double[count * _length];
    }

    /// <summary>The distance from one row to the next.</summary>
    public int Stride { get; }

    /// <summary>All the matrices, each of <see cref="Stride"/>² elements.</summary>
    public Span<double> Values => _values;

    public Span<double> this[int index] => _values.AsSpan(index * _length, _length);

    /// <summary>Copies in a matrix that is not padded.</summary>
    public void Set(int index, ReadOnlySpan<double> matrix)
    {
        for (int i = 0; i < _size; i++)
        {
            matrix.Slice(i * _size, _size).CopyTo(this[index][(i * Stride)..]);
        }
    }

    /// <summary>y += factor · a row of a matrix. The vector y is padded as the rows are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRow(Span<double> y, double factor, int index, int row)
    {
        Span<Vector256<double>> sums = Tiles(y);
        ReadOnlySpan<Vector256<double>> terms = Tiles(_values.AsSpan(index * _length + row * Stride, Stride));
        for (int j = 0; j < sums.Length; j++)
        {
            sums[j] += factor * terms[j];
        }
    }

    /// <summary>x'Ax for a matrix A. The vector x is padded as the rows are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double QuadraticForm(int index, Span<double> x)
    {
        ReadOnlySpan<Vector256<double>> rows = Tiles(this[index]);
        ReadOnlySpan<Vector256<double>> parts = Tiles(x);
        Vector256<double> sums = Vector256<double>.Zero;
        for (int j = 0; j < parts.Length; j++)
        {
            for (int i = 0; i < _size; i++)
            {
                sums += x[i] * rows[i * parts.Length + j] * parts[j];
            }
        }

        return Vector256.Sum(sums);
    }

    /// <summary>result = X'Y + C, for matrices that are padded as these are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MultiplyAdd(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> c, Span<double> result)
    {
        int tiles = Stride / Tile;
        ReadOnlySpan<Vector256<double>> xRows = MemoryMarshal.Cast<double, Vector256<double>>(x);
        ReadOnlySpan<Vector256<double>> yRows = MemoryMarshal.Cast<double, Vector256<double>>(y);
        ReadOnlySpan<Vector256<double>> cRows = MemoryMarshal.Cast<double, Vector256<double>>(c);
        Span<Vector256<double>> rows = Tiles(result);
        for (int i = 0; i < tiles; i++)
        {
            for (int j = 0; j < tiles; j++)
            {
                int first = i * Tile * tiles + j;
                Vector256<double> row0 = cRows[first];
                Vector256<double> row1 = cRows[first + tiles];
                Vector256<double> row2 = cRows[first + 2 * tiles];
                Vector256<double> row3 = cRows[first + 3 * tiles];
                for (int k = 0; k < _size; k++)
                {
                    ref readonly Vector256<double> factors = ref xRows[k * tiles + i];
                    Vector256<double> yRow = yRows[k * tiles + j];
                    row0 = Vector256.MultiplyAddEstimate(Vector256.Create(factors[0]), yRow, row0);
                    row1 = Vector256.MultiplyAddEstimate(Vector256.Create(factors[1]), yRow, row1);
                    row2 = Vector256.MultiplyAddEstimate(Vector256.Create(factors[2]), yRow, row2);
                    row3 = Vector256.MultiplyAddEstimate(Vector256.Create(factors[3]), yRow, row3);
                }

                rows[first] = row0;
                rows[first + tiles] = row1;
                rows[first + 2 * tiles] = row2;
                rows[first + 3 * tiles] = row3;
            }
        }
    }

    private static Span<Vector256<double>> Tiles(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);
}
