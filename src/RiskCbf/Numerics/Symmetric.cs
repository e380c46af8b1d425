using MathNet.Numerics.LinearAlgebra;

namespace RiskCbf.Numerics;

/// <summary>Decompositions of symmetric matrices. They allocate, so they belong to start-up.</summary>
internal static class Symmetric
{
    /// <summary>The eigenvalues in ascending order, and a unit eigenvector for each.</summary>
    public static (double[] Values, double[][] Vectors) Eigen(double[] matrix, int n)
    {
        // Scaled to a largest element of one, the decomposition neither overflows nor underflows.
        double largest = matrix.Max(Math.Abs);
        double scale = largest > 0 ? largest : 1;
        var scaled = Matrix<double>.Build.Dense(
            n, n, (i, j) => (matrix[i * n + j] / scale + matrix[j * n + i] / scale) / 2);
        var decomposition = scaled.Evd(Symmetricity.Symmetric);
        double[] values = [.. decomposition.EigenValues.Select(value => value.Real * scale)];
        return (values, decomposition.EigenVectors.ToColumnArrays());
    }

    public static double LargestEigenvalue(double[] matrix, int n) => Eigen(matrix, n).Values[^1];

    /// <summary>Scales a semidefinite matrix to a unit diagonal, which takes the states' units out of it.</summary>
    public static double[] Correlation(double[] matrix, int n)
    {
        var correlation = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                if (matrix[i * n + j] != 0)
                {
                    correlation[i * n + j] = matrix[i * n + j] / StdDev(matrix, n, i) / StdDev(matrix, n, j);
                }
            }
        }

        return correlation;
    }

    /// <summary>A square S with S S' equal to a semidefinite matrix, which may be singular.</summary>
    public static double[] Factor(double[] matrix, int n)
    {
        var (values, vectors) = Eigen(Correlation(matrix, n), n);
        var factor = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                factor[i * n + j] = StdDev(matrix, n, i) * vectors[j][i] * Math.Sqrt(Math.Max(values[j], 0));
            }
        }

        return factor;
    }

    /// <summary>The matrix with the same eigenvectors and <paramref name="map"/> applied to the eigenvalues.</summary>
    public static double[] Map(double[] matrix, int n, Func<double, double> map)
    {
        var (values, vectors) = Eigen(matrix, n);
        var result = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            Dense.AddOuter(result, map(values[i]), vectors[i]);
        }

        return result;
    }

    private static double StdDev(double[] covariance, int n, int i) => Math.Sqrt(covariance[i * n + i]);
}
