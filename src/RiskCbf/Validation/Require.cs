using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>Checks of settings. Each returns what it checked, copied if it is a list.</summary>
internal static class Require
{
    /// <summary>The most states, and the most inputs, that a model may have.</summary>
    public const int MaxDimension = 128;

    /// <summary>The most barriers in one filter. Each face of a polytope or a box counts as one.</summary>
    public const int MaxBarriers = 10_000;

    // A matrix that was printed with ten digits still counts as symmetric and semidefinite.
    private const double MatrixRounding = 1e-9;
    private const string NotSemidefinite = "is not positive semidefinite";

    public static void That(bool holds, string setting, string problem)
    {
        if (!holds)
        {
            throw new FilterConfigurationException(setting, problem);
        }
    }

    public static int Dimension(int count, string setting, string of)
    {
        That(count is >= 1 and <= MaxDimension, setting, $"gives {count} {of}; a model has 1 to {MaxDimension}");
        return count;
    }

    public static double Finite(double value, string setting)
    {
        That(double.IsFinite(value), setting, $"must be finite, but is {value}");
        return value;
    }

    public static double Positive(double value, string setting)
    {
        That(Finite(value, setting) > 0, setting, $"must be greater than 0, but is {value}");
        return value;
    }

    public static double NotNegative(double value, string setting)
    {
        That(Finite(value, setting) >= 0, setting, $"must not be negative, but is {value}");
        return value;
    }

    public static double Alpha(double value, string setting)
    {
        That(value is >= 0 and <= 1, setting, $"must be between 0 and 1, but is {value}");
        return value;
    }

    public static double Epsilon(double value, string setting)
    {
        That(value is > 0 and < 1, setting, $"must be greater than 0 and less than 1, but is {value}");
        return value;
    }

    public static double[] Finite(ReadOnlySpan<double> values, string setting) => Each(values, setting, Finite);

    public static double[] Each(ReadOnlySpan<double> values, string setting, Func<double, string, double> check) =>
        [.. values.ToArray().Select(value => check(value, setting))];

    public static double[] Length(ReadOnlySpan<double> values, int length, string setting, string because)
    {
        That(values.Length == length, setting, $"has {values.Length} values, but needs {length}: {because}");
        return values.ToArray();
    }

    /// <summary>Checks lower and upper bounds of equal length. An infinite bound is no bound.</summary>
    public static void Ordered(ReadOnlySpan<double> min, ReadOnlySpan<double> max, string prefix)
    {
        for (int i = 0; i < min.Length; i++)
        {
            That(min[i] < double.PositiveInfinity, $"{prefix}.min", $"must be a number or -.inf, but is {min[i]}");
            That(max[i] > double.NegativeInfinity, $"{prefix}.max", $"must be a number or .inf, but is {max[i]}");
            That(min[i] <= max[i], $"{prefix}.min", $"is above {prefix}.max in element {i}: {min[i]} > {max[i]}");
        }
    }

    /// <summary>Returns the side of a square matrix.</summary>
    public static int Square(ReadOnlySpan<double> matrix, string setting)
    {
        int n = (int)Math.Sqrt(matrix.Length);
        That(n * n == matrix.Length, setting, $"has {matrix.Length} values, which is not a square matrix, row by row");
        return Dimension(n, setting, "states");
    }

    /// <summary>Checks a symmetric, positive semidefinite matrix, and evens out its rounding.</summary>
    public static double[] Semidefinite(ReadOnlySpan<double> matrix, string setting)
    {
        int n = Square(matrix, setting);
        double[] a = Finite(matrix, setting);
        for (int i = 0; i < n; i++)
        {
            That(a[i * n + i] >= 0, setting, $"{NotSemidefinite}: diagonal element {i} is {a[i * n + i]}");
            for (int j = 0; j < i; j++)
            {
                double lower = a[i * n + j];
                double upper = a[j * n + i];
                double limit = Math.Sqrt(a[i * n + i]) * Math.Sqrt(a[j * n + j]);
                That(Math.Abs(lower - upper) <= MatrixRounding * limit, setting,
                    $"is not symmetric: element ({j}, {i}) is {upper} and element ({i}, {j}) is {lower}");
                That(Math.Abs(lower) <= (1 + MatrixRounding) * limit, setting,
                    $"{NotSemidefinite}: element ({i}, {j}) is {lower}, but its diagonal elements allow ±{limit:G6}");
                double mean = lower / 2 + upper / 2;
                a[i * n + j] = mean;
                a[j * n + i] = mean;
            }
        }

        double smallestEigenvalue = Symmetric.Eigen(Symmetric.Correlation(a, n), n).Values[0];
        That(smallestEigenvalue >= -MatrixRounding, setting, $"{NotSemidefinite}: it has a negative eigenvalue");
        return a;
    }
}
