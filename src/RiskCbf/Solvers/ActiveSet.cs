using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>A row's place, what scales it to a unit normal, and its bound after that scaling.</summary>
internal readonly record struct ActiveRow(int Index, double InverseNorm, double Bound);

/// <summary>
/// The rows that hold with equality, as unit normals N = QR, with their bounds and multipliers.
/// Working with Q and R, and never with N'N, keeps nearly parallel rows apart.
/// </summary>
internal sealed class ActiveSet(int dimension)
{
    private readonly double[] _q = new double[dimension * dimension];
    private readonly double[] _r = new double[dimension * dimension];
    private readonly double[] _normals = new double[dimension * dimension];
    private readonly double[] _multipliers = new double[dimension];
    private readonly double[] _scratch = new double[dimension];
    private readonly ActiveRow[] _rows = new ActiveRow[dimension];

    public int Count { get; private set; }

    public ReadOnlySpan<ActiveRow> Rows => _rows.AsSpan(0, Count);

    public Span<double> Multipliers => _multipliers.AsSpan(0, Count);

    public void Clear() => Count = 0;

    /// <summary>Splits a unit normal as <c>N · combination + rest</c>, and returns the length of the rest.</summary>
    public double Split(ReadOnlySpan<double> normal, Span<double> combination, Span<double> rest)
    {
        normal.CopyTo(rest);
        if (Count == 0)
        {
            return 1;
        }

        // Gram-Schmidt loses orthogonality when most of the normal cancels; a second pass restores it.
        Span<double> column = _scratch.AsSpan(0, Count);
        column.Clear();
        double length = 0;
        for (int pass = 0; pass < 2 && length < 0.5; pass++)
        {
            for (int k = 0; k < Count; k++)
            {
                double along = Dense.Dot(Row(_q, k), rest);
                column[k] += along;
                Dense.AddScaled(rest, -along, Row(_q, k));
            }

            length = Dense.Norm(rest);
        }

        column.CopyTo(combination);
        for (int k = Count - 1; k >= 0; k--)
        {
            combination[k] /= _r[k * dimension + k];
            Dense.AddScaled(combination[..k], -combination[k], Row(_r, k));
        }

        return Count == dimension ? 0 : length;
    }

    /// <summary>Adds the normal that was last given to <see cref="Split"/>, with what that returned.</summary>
    public void Add(
        ActiveRow row, ReadOnlySpan<double> normal, double multiplier, ReadOnlySpan<double> rest, double length)
    {
        int k = Count++;
        (_rows[k], _multipliers[k]) = (row, multiplier);
        _scratch[k] = length;
        Span<double> normalColumn = Row(_normals, k), qColumn = Row(_q, k), rColumn = Row(_r, k);
        double inverseLength = 1 / length;
        for (int j = 0; j < normalColumn.Length; j++)
        {
            (normalColumn[j], qColumn[j], rColumn[j]) = (normal[j], rest[j] * inverseLength, _scratch[j]);
        }
    }

    /// <summary>With one input, makes this the only row. Its normal is ±1.</summary>
    public void SetOnly(ActiveRow row, double normal, double multiplier) =>
        (Count, _rows[0], _multipliers[0], _normals[0], _q[0], _r[0]) = (1, row, multiplier, normal, normal, 1);

    public void RemoveAt(int position)
    {
        Count--;
        for (int k = position; k < Count; k++)
        {
            (_rows[k], _multipliers[k]) = (_rows[k + 1], _multipliers[k + 1]);
            Row(_normals, k + 1).CopyTo(Row(_normals, k));
            Row(_r, k + 1).CopyTo(Row(_r, k));
        }

        // Each later column of R now has one element below its diagonal. Givens rotations take them out.
        for (int k = position; k < Count; k++)
        {
            double top = _r[k * dimension + k], below = _r[k * dimension + k + 1];
            double length = Math.Sqrt(top * top + below * below), cos = top / length, sin = below / length;
            for (int column = k; column < Count; column++)
            {
                Rotate(ref _r[column * dimension + k], ref _r[column * dimension + k + 1], cos, sin);
            }

            for (int j = 0; j < dimension; j++)
            {
                Rotate(ref _q[k * dimension + j], ref _q[(k + 1) * dimension + j], cos, sin);
            }
        }
    }

    /// <summary>Moves a point by the least amount that puts it on every active row.</summary>
    public void Restore(Span<double> point)
    {
        Span<double> residuals = _scratch.AsSpan(0, Count);
        for (int k = 0; k < Count; k++)
        {
            residuals[k] = Dense.Dot(Row(_normals, k), point) - _rows[k].Bound;
        }

        SolveTransposed(residuals);
        for (int k = 0; k < Count; k++)
        {
            Dense.AddScaled(point, -residuals[k], Row(_q, k));
        }
    }

    /// <summary>Replaces v by the solution of <c>R'y = v</c>.</summary>
    public void SolveTransposed(Span<double> v)
    {
        for (int k = 0; k < Count; k++)
        {
            v[k] = (v[k] - Dense.Dot(v[..k], Row(_r, k))) / _r[k * dimension + k];
        }
    }

    private static void Rotate(ref double x, ref double y, double cos, double sin) =>
        (x, y) = (cos * x + sin * y, cos * y - sin * x);

    // Q, R and N are stored column after column.
    private Span<double> Row(double[] matrix, int k) => matrix.AsSpan(k * dimension, dimension);
}
