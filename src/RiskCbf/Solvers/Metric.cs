using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// A quadratic form M = L L' on steps of the input. In the coordinates <c>v = L'd</c> it is the plain distance,
/// which is the only one that the nearest-point solver knows.
/// </summary>
internal sealed class Metric(double[] weights)
{
    private readonly int _m = weights.Length;
    private readonly double[] _l = new double[weights.Length * weights.Length];
    private bool _diagonal;

    /// <summary>M = diag(weights).</summary>
    public void Reset()
    {
        _diagonal = true;
        for (int j = 0; j < _m; j++)
        {
            _l[j * _m + j] = Math.Sqrt(weights[j]);
        }
    }

    /// <summary>
    /// M = diag(weights) + curvature. Resets and returns false if that is not safely positive definite.
    /// </summary>
    public bool TrySet(ReadOnlySpan<double> curvature)
    {
        _diagonal = false;
        for (int i = 0; i < _m; i++)
        {
            for (int j = 0; j < i; j++)
            {
                _l[i * _m + j] = (curvature[i * _m + j] - Dense.Dot(Head(i, j), Head(j, j))) / _l[j * _m + j];
            }

            double pivot = weights[i] + curvature[i * _m + i] - Dense.Dot(Head(i, i), Head(i, i));
            if (!(pivot >= 0.1 * weights[i] && double.IsFinite(pivot)))
            {
                Reset();
                return false;
            }

            _l[i * _m + i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Turns the gradient of a function of d into its gradient in v: <c>L⁻¹a</c>.</summary>
    public void ToRow(Span<double> a)
    {
        for (int i = 0; i < _m; i++)
        {
            a[i] = (_diagonal ? a[i] : a[i] - Dense.Dot(Head(i, i), a)) / _l[i * _m + i];
        }
    }

    /// <summary>Turns v into the step d.</summary>
    public void ToStep(Span<double> v)
    {
        for (int i = _m - 1; i >= 0; i--)
        {
            v[i] /= _l[i * _m + i];
            if (!_diagonal)
            {
                Dense.AddScaled(v[..i], -v[i], Head(i, i));
            }
        }
    }

    private ReadOnlySpan<double> Head(int row, int length) => _l.AsSpan(row * _m, length);
}
