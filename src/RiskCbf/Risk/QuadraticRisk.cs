using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>
/// The worst-case CVaR of <c>L(w) = w'Pw + 2q'w</c> for a fixed P and any q, where w has zero mean and Σ = S S'.
/// <code>
/// convex, P ⪰ 0    (tr(PΣ) − (1−ε) min L(Sm)) / ε   over ‖m‖² ≤ ε/(1−ε)
/// concave, P ⪯ 0   max L(Sm)                        over ‖m‖² ≤ (1−ε)/ε
/// any              min over β of β + (sum of the positive eigenvalues of [S'PS, S'q; q'S, −β]) / ε
/// </code>
/// S'PS is diagonalised once. The first two forms then allocate nothing; the third is not for use in a step.
/// </summary>
internal sealed class QuadraticRisk
{
    private readonly double _epsilon;
    private readonly double[] _eigenvalues;
    private readonly double[] _magnitudes;
    private readonly double _trace;
    private readonly double _constant;
    private readonly double _weight;
    private readonly double _radius;
    private readonly bool _convex;
    private readonly bool _concave;

    // Row i is S times eigenvector i, so that w = axes' m and L = m'Λm + 2 (axes q)'m.
    private readonly double[] _axes;
    private readonly double[] _b;
    private readonly double[] _minimiser;
    private double _nu;

    public QuadraticRisk(double[] p, Disturbance disturbance, double epsilon)
    {
        int n = disturbance.Dimension;
        _epsilon = epsilon;
        var whitened = new double[n * n];
        Dense.AddCongruence(whitened, 1, p, disturbance.Factor, n);
        (_eigenvalues, double[][] vectors) = Symmetric.Eigen(whitened, n);
        _axes = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            Dense.Multiply(disturbance.Factor, vectors[i], _axes.AsSpan(i * n, n));
        }

        // S'PS is semidefinite if P is, and asking P is not misled by cancellation where Σ is singular.
        double[] ofP = Symmetric.Eigen(p, n).Values;
        double rounding = 1e-13 * ofP.Max(Math.Abs);
        _convex = ofP[0] >= -rounding;
        _concave = ofP[^1] <= rounding;
        _magnitudes = [.. _eigenvalues.Select(Math.Abs)];
        _trace = _eigenvalues.Sum();
        _b = new double[n];
        _minimiser = new double[n];

        // Both semidefinite forms are a constant minus a weight times the minimum of a trust-region problem.
        double kappa = WorstCaseCvar.Kappa(epsilon);
        (_constant, _weight, _radius) =
            _convex ? (_trace / epsilon, (1 - epsilon) / epsilon, 1 / kappa) : (0, 1, kappa);
    }

    public double Of(ReadOnlySpan<double> q)
    {
        if (_epsilon == 1)
        {
            return _trace;
        }

        Dense.Multiply(_axes, q, _b);
        if (!_convex && !_concave)
        {
            return Indefinite();
        }

        return _constant - _weight * TrustRegion.Minimise(_magnitudes, _b, _radius, _minimiser, out _nu);
    }

    /// <summary>The gradient in q, at the last q given to <see cref="Of"/>. For a semidefinite P.</summary>
    public void Gradient(Span<double> gradient)
    {
        Dense.MultiplyTransposed(_axes, _minimiser, gradient);
        foreach (ref double value in gradient)
        {
            value *= -2 * _weight;
        }
    }

    /// <summary>The Hessian in q, at the last q given to <see cref="Of"/>. For a semidefinite P.</summary>
    public void Hessian(Span<double> hessian)
    {
        // −∂m/∂b is D = (Λ + ν)⁻¹ inside the ball, and D − Dm m'D / m'Dm on its surface.
        int n = _b.Length;
        Span<double> normal = stackalloc double[n];
        double slope = 0;
        hessian.Clear();
        for (int i = 0; i < n; i++)
        {
            double d = _magnitudes[i] + _nu > 0 ? 1 / (_magnitudes[i] + _nu) : 0;
            Dense.AddOuter(hessian, 2 * _weight * d, _axes.AsSpan(i * n, n));
            Dense.AddScaled(normal, d * _minimiser[i], _axes.AsSpan(i * n, n));
            slope += d * _minimiser[i] * _minimiser[i];
        }

        if (_nu > 0 && slope > 0)
        {
            Dense.AddOuter(hessian, -2 * _weight / slope, normal);
        }
    }

    private double Indefinite()
    {
        int n = _b.Length, side = n + 1;
        double[] matrix = Dense.Diagonal([.. _eigenvalues, 0]);
        for (int i = 0; i < n; i++)
        {
            matrix[i * side + n] = matrix[n * side + i] = _b[i];
        }

        // The best β is a quantile of the loss, which Markov's inequality bounds. The objective is convex in β.
        double high = (_magnitudes.Sum() + 2 * Dense.Norm(_b)) / Math.Min(_epsilon, 1 - _epsilon), low = -high;
        double risk = double.PositiveInfinity;
        for (int halving = 0; halving < 70; halving++)
        {
            double beta = (low + high) / 2, value = beta, slope = 1;
            matrix[^1] = -beta;
            var (values, vectors) = Symmetric.Eigen(matrix, side);
            for (int i = 0; i < side; i++)
            {
                if (values[i] > 0)
                {
                    value += values[i] / _epsilon;
                    slope -= vectors[i][n] * vectors[i][n] / _epsilon;
                }
            }

            risk = Math.Min(risk, value);
            (low, high) = slope > 0 ? (low, beta) : (beta, high);
        }

        return risk;
    }
}
