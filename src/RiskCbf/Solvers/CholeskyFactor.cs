using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Turns the cost <c>½ d'Hd</c> of a step d into the plain distance <c>½‖v‖²</c>, which is the only cost that the
/// nearest-point solver knows. With the Cholesky factorisation <c>H = LL'</c>, the new variable is <c>v = L'd</c>.
/// </summary>
internal sealed class CholeskyFactor(double[] weights)
{
    // Negative curvature may shrink a pivot to this fraction of its weight. Below that, steps would grow too long.
    private const double MinPivotFraction = 0.1;

    private readonly int _size = weights.Length;
    private readonly double[] _lower = new double[weights.Length * weights.Length];
    private bool _isDiagonal;

    /// <summary>Factorises H = diag(weights).</summary>
    public void Reset()
    {
        _isDiagonal = true;
        for (int j = 0; j < _size; j++)
        {
            _lower[j * _size + j] = Math.Sqrt(weights[j]);
        }
    }

    /// <summary>
    /// Factorises H = diag(weights) + curvature. Resets and returns false if that is not safely positive definite.
    /// </summary>
    public bool TryFactorise(ReadOnlySpan<double> curvature)
    {
        _isDiagonal = false;
        for (int i = 0; i < _size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double remainder = curvature[i * _size + j] - Dense.Dot(RowStart(i, j), RowStart(j, j));
                _lower[i * _size + j] = remainder / _lower[j * _size + j];
            }

            double pivot = weights[i] + curvature[i * _size + i] - Dense.Dot(RowStart(i, i), RowStart(i, i));
            if (!double.IsFinite(pivot) || pivot < MinPivotFraction * weights[i])
            {
                Reset();
                return false;
            }

            _lower[i * _size + i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Replaces a by <c>L⁻¹a</c>, which turns a gradient in d into one in v.</summary>
    public void ForwardSubstitute(Span<double> a)
    {
        for (int i = 0; i < _size; i++)
        {
            double remainder = _isDiagonal ? a[i] : a[i] - Dense.Dot(RowStart(i, i), a);
            a[i] = remainder / _lower[i * _size + i];
        }
    }

    /// <summary>Replaces v by the step <c>d = L'⁻¹v</c>.</summary>
    public void BackSubstitute(Span<double> v)
    {
        for (int i = _size - 1; i >= 0; i--)
        {
            v[i] /= _lower[i * _size + i];
            if (!_isDiagonal)
            {
                Dense.AddScaled(v[..i], -v[i], RowStart(i, i));
            }
        }
    }

    private ReadOnlySpan<double> RowStart(int row, int length) => _lower.AsSpan(row * _size, length);
}
