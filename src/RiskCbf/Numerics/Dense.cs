using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Numerics;

/// <summary>Small dense kernels on memory that the caller owns. Matrices are flat, row by row.</summary>
/// <remarks>The methods that return an array allocate it, so they belong to start-up.</remarks>
internal static class Dense
{
    // Below this length a call, and gathering the lanes of a vector, cost more than the arithmetic.
    private const int MinSimdLength = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        if (a.Length >= MinSimdLength)
        {
            return SimdDot(a, b);
        }

        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    /// <summary>The 1-norm. That of a point bounds every term of a unit row at that point.</summary>
    public static double SumOfMagnitudes(ReadOnlySpan<double> a)
    {
        double sum = 0;
        if (a.Length >= MinSimdLength)
        {
            Vector<double> sums = Vector<double>.Zero;
            while (a.Length >= Vector<double>.Count)
            {
                sums += Vector.Abs(new Vector<double>(a));
                a = a[Vector<double>.Count..];
            }

            sum = Vector.Sum(sums);
        }

        foreach (double value in a)
        {
            sum += Math.Abs(value);
        }

        return sum;
    }

    /// <summary>y += factor · x</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        int done = y.Length >= MinSimdLength ? SimdAddScaled(y, factor, x) : 0;
        for (int i = done; i < y.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    /// <summary>y *= factor</summary>
    public static void Scale(Span<double> y, double factor)
    {
        foreach (ref double value in y)
        {
            value *= factor;
        }
    }

    /// <summary>y = A x</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = Dot(a.Slice(i * x.Length, x.Length), x);
        }
    }

    /// <summary>y = A' x</summary>
    public static void MultiplyTransposed(ReadOnlySpan<double> a, ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        for (int i = 0; i < x.Length; i++)
        {
            // The normal of a joint limit or of a box's face is nearly all zeros.
            if (x[i] != 0)
            {
                AddScaled(y, x[i], a.Slice(i * y.Length, y.Length));
            }
        }
    }

    /// <summary>x' A x</summary>
    public static double QuadraticForm(ReadOnlySpan<double> a, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] != 0)
            {
                sum += x[i] * Dot(a.Slice(i * x.Length, x.Length), x);
            }
        }

        return sum;
    }

    /// <summary>A += factor · x x'</summary>
    public static void AddOuter(Span<double> a, double factor, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            AddScaled(a.Slice(i * x.Length, x.Length), factor * x[i], x);
        }
    }

    /// <summary>result += factor · B' A B, where B has <paramref name="columns"/> columns.</summary>
    public static void AddCongruence(
        Span<double> result, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b, int columns)
    {
        int n = b.Length / columns;
        Span<double> row = stackalloc double[columns];
        for (int i = 0; i < n; i++)
        {
            MultiplyTransposed(b, a.Slice(i * n, n), row);
            for (int j = 0; j < columns; j++)
            {
                AddScaled(result.Slice(j * columns, columns), factor * b[i * columns + j], row);
            }
        }
    }

    public static bool IsFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    public static bool IsZero(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (value != 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A x as a new vector, for a square A.</summary>
    public static double[] Product(ReadOnlySpan<double> a, ReadOnlySpan<double> x)
    {
        var product = new double[x.Length];
        Multiply(a, x, product);
        return product;
    }

    /// <summary>B' A B as a new matrix, where B has <paramref name="columns"/> columns.</summary>
    public static double[] Congruence(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int columns)
    {
        var result = new double[columns * columns];
        AddCongruence(result, 1, a, b, columns);
        return result;
    }

    public static double[] Scaled(double factor, double[] values) => [.. values.Select(value => factor * value)];

    public static double[] Diagonal(ReadOnlySpan<double> diagonal)
    {
        var matrix = new double[diagonal.Length * diagonal.Length];
        for (int i = 0; i < diagonal.Length; i++)
        {
            matrix[i * diagonal.Length + i] = diagonal[i];
        }

        return matrix;
    }

    public static double[] Identity(int n, double factor = 1) => Diagonal([.. Enumerable.Repeat(factor, n)]);

    private static double SimdDot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> left = Vectors(a);
        ReadOnlySpan<Vector<double>> right = Vectors(b);
        Vector<double> sums = Vector<double>.Zero;
        for (int i = 0; i < left.Length; i++)
        {
            sums += left[i] * right[i];
        }

        double rest = 0;
        for (int i = left.Length * Vector<double>.Count; i < a.Length; i++)
        {
            rest += a[i] * b[i];
        }

        return Vector.Sum(sums) + rest;
    }

    /// <summary>Does as much of <see cref="AddScaled"/> as fills whole vectors, and returns how much that is.</summary>
    private static int SimdAddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> terms = Vectors(x);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * terms[i];
        }

        return sums.Length * Vector<double>.Count;
    }

    private static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
