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
    private readonly double epsilon;
    private readonly double[] eigenvalues;
    private readonly double[] magnitudes;
    private readonly double trace;
    private readonly bool convex;
    private readonly bool concave;

    // Row i is S times eigenvector i, so that w = axes' m and L = m'Λm + 2 (axes q)'m.
    private readonly double[] axes;
    private readonly double[] b;
    private readonly double[] minimiser;
    private double nu;

    public QuadraticRisk(double[] p, Disturbance disturbance, double epsilon)
    {
        int n = disturbance.Dimension;
        this.epsilon = epsilon;
        var whitened = new double[n * n];
        Dense.AddCongruence(whitened, 1, p, disturbance.Factor, n);
        (eigenvalues, double[][] vectors) = Symmetric.Eigen(whitened, n);
        axes = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            Dense.Multiply(disturbance.Factor, vectors[i], axes.AsSpan(i * n, n));
        }

        // S'PS is semidefinite if P is, and asking P is not misled by cancellation where Σ is singular.
        double[] ofP = Symmetric.Eigen(p, n).Values;
        double rounding = 1e-13 * ofP.Max(Math.Abs);
        convex = ofP[0] >= -rounding;
        concave = ofP[^1] <= rounding;
        magnitudes = [.. eigenvalues.Select(Math.Abs)];
        trace = eigenvalues.Sum();
        b = new double[n];
        minimiser = new double[n];
    }

    // Both semidefinite forms are a constant minus Weight times the minimum of a trust-region problem.
    private double Weight => convex ? (1 - epsilon) / epsilon : 1;

    public double Of(ReadOnlySpan<double> q)
    {
        if (epsilon == 1)
        {
            return trace;
        }

        Dense.Multiply(axes, q, b);
        if (!convex && !concave)
        {
            return Indefinite();
        }

        double kappa = WorstCaseCvar.Kappa(epsilon);
        double minimum = TrustRegion.Minimise(magnitudes, b, convex ? 1 / kappa : kappa, minimiser, out nu);
        return (convex ? trace / epsilon : 0) - Weight * minimum;
    }

    /// <summary>The gradient in q, at the last q given to <see cref="Of"/>. For a semidefinite P.</summary>
    public void Gradient(Span<double> gradient)
    {
        Dense.MultiplyTransposed(axes, minimiser, gradient);
        foreach (ref double value in gradient)
        {
            value *= -2 * Weight;
        }
    }

    /// <summary>The Hessian in q, at the last q given to <see cref="Of"/>. For a semidefinite P.</summary>
    public void Hessian(Span<double> hessian)
    {
        // −∂m/∂b is D = (Λ + ν)⁻¹ inside the ball, and D − Dm m'D / m'Dm on its surface.
        int n = b.Length;
        Span<double> normal = stackalloc double[n];
        double slope = 0;
        hessian.Clear();
        for (int i = 0; i < n; i++)
        {
            double d = magnitudes[i] + nu > 0 ? 1 / (magnitudes[i] + nu) : 0;
            Dense.AddOuter(hessian, 2 * Weight * d, axes.AsSpan(i * n, n));
            Dense.AddScaled(normal, d * minimiser[i], axes.AsSpan(i * n, n));
            slope += d * minimiser[i] * minimiser[i];
        }

        if (nu > 0 && slope > 0)
        {
            Dense.AddOuter(hessian, -2 * Weight / slope, normal);
        }
    }

    private double Indefinite()
    {
        int n = b.Length, side = n + 1;
        double[] matrix = Dense.Diagonal([.. eigenvalues, 0]);
        for (int i = 0; i < n; i++)
        {
            matrix[i * side + n] = matrix[n * side + i] = b[i];
        }

        // The best β is a quantile of the loss, which Markov's inequality bounds. The objective is convex in β.
        double high = (magnitudes.Sum() + 2 * Dense.Norm(b)) / Math.Min(epsilon, 1 - epsilon), low = -high;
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
                    value += values[i] / epsilon;
                    slope -= vectors[i][n] * vectors[i][n] / epsilon;
                }
            }

            risk = Math.Min(risk, value);
            (low, high) = slope > 0 ? (low, beta) : (beta, high);
        }

        return risk;
    }
}
