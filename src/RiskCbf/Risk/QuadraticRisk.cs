using RiskCbf.Numerics;

namespace RiskCbf.Risk;

/// <summary>
/// The worst-case CVaR of <c>L(w) = w'Pw + 2q'w</c> for a fixed P and any q, where w has zero mean and Σ = S S'.
/// <code>
/// convex, P ⪰ 0    (tr(PΣ) − (1−ε) min L(Sm)) / ε   over ‖m‖² ≤ ε/(1−ε)
/// concave, P ⪯ 0   max L(Sm)                        over ‖m‖² ≤ (1−ε)/ε
/// any              min over β of β + (sum of the positive eigenvalues of [S'PS, S'q; q'S, −β]) / ε
/// </code>
/// S'PS is diagonalised once. The first two forms are then trust-region subproblems, and allocate nothing. The third
/// is solved by bisection, and is not for use in a step.
/// </summary>
internal sealed class QuadraticRisk
{
    // An eigenvalue below this fraction of the largest counts as zero.
    private const double Rounding = 1e-13;
    private const int Bisections = 70;

    private readonly double _epsilon;
    private readonly double[] _eigenvalues;
    private readonly double[] _absEigenvalues;
    private readonly double _trace;
    private readonly double _constant;
    private readonly double _weight;
    private readonly double _radius;
    private readonly bool _isConvex;
    private readonly bool _isConcave;

    // Row i is S times eigenvector i, so that w = axes' m and L = m'Λm + 2 (axes q)'m.
    private readonly double[] _axes;
    private readonly double[] _b;
    private readonly double[] _minimiser;

    // The Lagrange multiplier of the trust region at the last evaluation.
    private double _nu;

    public QuadraticRisk(double[] p, Disturbance disturbance, double epsilon)
    {
        int n = disturbance.Dimension;
        _epsilon = epsilon;
        double[] whitened = Dense.Congruence(p, disturbance.Factor, n);
        (_eigenvalues, double[][] vectors) = Symmetric.Eigen(whitened, n);
        _axes = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            Dense.Multiply(disturbance.Factor, vectors[i], _axes.AsSpan(i * n, n));
        }

        // S'PS is semidefinite if P is, and asking P is not misled by cancellation where Σ is singular.
        double[] eigenvaluesOfP = Symmetric.Eigen(p, n).Values;
        double rounding = Rounding * eigenvaluesOfP.Max(Math.Abs);
        _isConvex = eigenvaluesOfP[0] >= -rounding;
        _isConcave = eigenvaluesOfP[^1] <= rounding;
        _absEigenvalues = [.. _eigenvalues.Select(Math.Abs)];
        _trace = _eigenvalues.Sum();
        _b = new double[n];
        _minimiser = new double[n];

        // Both semidefinite forms are a constant minus a weight times the minimum of a trust-region problem.
        double kappa = WorstCaseCvar.Kappa(epsilon);
        if (_isConvex)
        {
            _constant = _trace / epsilon;
            _weight = (1 - epsilon) / epsilon;
            _radius = 1 / kappa;
        }
        else
        {
            _constant = 0;
            _weight = 1;
            _radius = kappa;
        }
    }

    public double Evaluate(ReadOnlySpan<double> q)
    {
        // ε = 1 is the expectation.
        if (_epsilon == 1)
        {
            return _trace;
        }

        Dense.Multiply(_axes, q, _b);
        if (!_isConvex && !_isConcave)
        {
            return EvaluateIndefinite();
        }

        return _constant - _weight * TrustRegion.Minimise(_absEigenvalues, _b, _radius, _minimiser, out _nu);
    }

    /// <summary>The gradient in q, at the last q given to <see cref="Evaluate"/>. For a semidefinite P.</summary>
    public void Gradient(Span<double> gradient)
    {
        Dense.MultiplyTransposed(_axes, _minimiser, gradient);
        foreach (ref double value in gradient)
        {
            value *= -2 * _weight;
        }
    }

    /// <summary>The Hessian in q, at the last q given to <see cref="Evaluate"/>. For a semidefinite P.</summary>
    public void Hessian(Span<double> hessian)
    {
        // −∂m/∂b is D = (Λ + ν)⁻¹ inside the ball, and D − Dm m'D / m'Dm on its surface.
        int n = _b.Length;
        Span<double> normal = stackalloc double[n];
        double slope = 0;
        hessian.Clear();
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<double> axis = _axes.AsSpan(i * n, n);
            double shifted = _absEigenvalues[i] + _nu;
            double d = shifted > 0 ? 1 / shifted : 0;
            Dense.AddOuter(hessian, 2 * _weight * d, axis);
            Dense.AddScaled(normal, d * _minimiser[i], axis);
            slope += d * _minimiser[i] * _minimiser[i];
        }

        if (_nu > 0 && slope > 0)
        {
            Dense.AddOuter(hessian, -2 * _weight / slope, normal);
        }
    }

    private double EvaluateIndefinite()
    {
        int n = _b.Length;
        int side = n + 1;
        double[] matrix = Dense.Diagonal([.. _eigenvalues, 0]);
        for (int i = 0; i < n; i++)
        {
            matrix[i * side + n] = _b[i];
            matrix[n * side + i] = _b[i];
        }

        // The best β is a quantile of the loss, which Markov's inequality bounds. The objective is convex in β.
        double high = (_absEigenvalues.Sum() + 2 * Dense.Norm(_b)) / Math.Min(_epsilon, 1 - _epsilon);
        double low = -high;
        double risk = double.PositiveInfinity;
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            double beta = (low + high) / 2;
            double value = beta;
            double slope = 1;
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
            if (slope > 0)
            {
                high = beta;
            }
            else
            {
                low = beta;
            }
        }

        return risk;
    }
}
