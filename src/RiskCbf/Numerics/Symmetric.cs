using MathNet.Numerics.LinearAlgebra;

namespace RiskCbf.Numerics;

/// <summary>Decompositions of symmetric matrices. They allocate, so they belong to start-up.</summary>
internal static class Symmetric
{
    /// <summary>The eigenvalues in ascending order, and a unit eigenvector for each.</summary>
    public static (double[] Values, double[][] Vectors) Eigen(double[] matrix, int n)
    {
        double size = matrix.Max(Math.Abs) is > 0 and var largest ? largest : 1;
        var evd = Matrix<double>.Build
            .Dense(n, n, (i, j) => (matrix[i * n + j] / size + matrix[j * n + i] / size) / 2)
            .Evd(Symmetricity.Symmetric);
        return ([.. evd.EigenValues.Select(value => value.Real * size)], evd.EigenVectors.ToColumnArrays());
    }

    /// <summary>Scales a semidefinite matrix to a unit diagonal, which takes the states' units out of it.</summary>
    public static double[] Correlation(double[] matrix, int n) =>
        [.. matrix.Select((value, k) => value == 0 ? 0 : value / Root(matrix, n, k / n) / Root(matrix, n, k % n))];

    /// <summary>A square S with S S' equal to a semidefinite matrix, which may be singular.</summary>
    public static double[] Factor(double[] matrix, int n)
    {
        var (values, vectors) = Eigen(Correlation(matrix, n), n);
        return [.. Enumerable.Range(0, n * n).Select(k =>
            Root(matrix, n, k / n) * vectors[k % n][k / n] * Math.Sqrt(Math.Max(values[k % n], 0)))];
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

    private static double Root(double[] matrix, int n, int i) => Math.Sqrt(matrix[i * n + i]);
}
