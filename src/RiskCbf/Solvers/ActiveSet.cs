using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>A row's index, the factor that scales it to a unit normal, and its bound after that scaling.</summary>
internal readonly record struct ActiveRow(int Index, double InverseNorm, double Bound);

/// <summary>
/// Keeps a QR factorisation <c>N = QR</c> of the unit normals of the rows that hold with equality. A row is added by
/// modified Gram-Schmidt with reorthogonalisation, and removed by Givens rotations. Working with Q and R, and never
/// with N'N, keeps nearly parallel rows apart.
/// </summary>
internal sealed class ActiveSet(int dimension)
{
    // Gram-Schmidt loses orthogonality when less than this much of a unit vector is left. A second pass restores it.
    private const double ReorthogonaliseBelow = 0.5;

    // Q, R and N are stored column after column.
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

    /// <summary>
    /// Writes a unit normal as <c>N · coefficients + orthogonal</c>, and returns the length of the orthogonal part.
    /// </summary>
    public double Decompose(ReadOnlySpan<double> normal, Span<double> coefficients, Span<double> orthogonal)
    {
        normal.CopyTo(orthogonal);
        if (Count == 0)
        {
            return 1;
        }

        Span<double> newColumnOfR = _scratch.AsSpan(0, Count);
        newColumnOfR.Clear();
        double length = 0;
        for (int pass = 0; pass < 2 && length < ReorthogonaliseBelow; pass++)
        {
            for (int k = 0; k < Count; k++)
            {
                double projection = Dense.Dot(Column(_q, k), orthogonal);
                newColumnOfR[k] += projection;
                Dense.AddScaled(orthogonal, -projection, Column(_q, k));
            }

            length = Dense.Norm(orthogonal);
        }

        // Back substitution with R.
        newColumnOfR.CopyTo(coefficients);
        for (int k = Count - 1; k >= 0; k--)
        {
            coefficients[k] /= _r[k * dimension + k];
            Dense.AddScaled(coefficients[..k], -coefficients[k], Column(_r, k));
        }

        bool spansEverything = Count == dimension;
        return spansEverything ? 0 : length;
    }

    /// <summary>Adds the normal that was last given to <see cref="Decompose"/>, with what that returned.</summary>
    public void Add(
        ActiveRow row, ReadOnlySpan<double> normal, double multiplier, ReadOnlySpan<double> orthogonal, double length)
    {
        int k = Count;
        Count++;
        _rows[k] = row;
        _multipliers[k] = multiplier;
        _scratch[k] = length;
        Span<double> normalColumn = Column(_normals, k);
        Span<double> qColumn = Column(_q, k);
        Span<double> rColumn = Column(_r, k);
        double inverseLength = 1 / length;
        for (int j = 0; j < normalColumn.Length; j++)
        {
            normalColumn[j] = normal[j];
            qColumn[j] = orthogonal[j] * inverseLength;
            rColumn[j] = _scratch[j];
        }
    }

    /// <summary>With one input, makes this the only row. Its normal is ±1.</summary>
    public void SetSingleRow(ActiveRow row, double normal, double multiplier)
    {
        Count = 1;
        _rows[0] = row;
        _multipliers[0] = multiplier;
        _normals[0] = normal;
        _q[0] = normal;
        _r[0] = 1;
    }

    public void RemoveAt(int position)
    {
        Count--;
        for (int k = position; k < Count; k++)
        {
            _rows[k] = _rows[k + 1];
            _multipliers[k] = _multipliers[k + 1];
            Column(_normals, k + 1).CopyTo(Column(_normals, k));
            Column(_r, k + 1).CopyTo(Column(_r, k));
        }

        // Each later column of R now has one element below its diagonal. Givens rotations take them out.
        for (int k = position; k < Count; k++)
        {
            double diagonal = _r[k * dimension + k];
            double below = _r[k * dimension + k + 1];
            double length = Math.Sqrt(diagonal * diagonal + below * below);
            double cos = diagonal / length;
            double sin = below / length;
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
    public void Project(Span<double> point)
    {
        Span<double> residuals = _scratch.AsSpan(0, Count);
        for (int k = 0; k < Count; k++)
        {
            residuals[k] = Dense.Dot(Column(_normals, k), point) - _rows[k].Bound;
        }

        SolveTransposed(residuals);
        for (int k = 0; k < Count; k++)
        {
            Dense.AddScaled(point, -residuals[k], Column(_q, k));
        }
    }

    /// <summary>Replaces v by the solution of <c>R'y = v</c>.</summary>
    public void SolveTransposed(Span<double> v)
    {
        for (int k = 0; k < Count; k++)
        {
            v[k] = (v[k] - Dense.Dot(v[..k], Column(_r, k))) / _r[k * dimension + k];
        }
    }

    private static void Rotate(ref double x, ref double y, double cos, double sin) =>
        (x, y) = (cos * x + sin * y, cos * y - sin * x);

    private Span<double> Column(double[] matrix, int k) => matrix.AsSpan(k * dimension, dimension);
}
