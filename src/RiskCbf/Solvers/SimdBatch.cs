using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Solvers;

/// <summary>
/// One number for each of <see cref="Width"/> constraint rows, in four SIMD vectors. With a single vector, the
/// processor would wait for each multiply-add of a sum to finish before it starts the next.
/// </summary>
internal readonly record struct SimdBatch(Vector<double> A, Vector<double> B, Vector<double> C, Vector<double> D)
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Width => 4 * Vector<double>.Count;

    public static Span<SimdBatch> Cast(Span<double> values) => MemoryMarshal.Cast<double, SimdBatch>(values);

    public static ReadOnlySpan<SimdBatch> Cast(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, SimdBatch>(values);

    [MethodImpl(Inline)]
    public static SimdBatch Broadcast(double value)
    {
        var vector = new Vector<double>(value);
        return new(vector, vector, vector, vector);
    }

    [MethodImpl(Inline)]
    public static SimdBatch operator *(in SimdBatch x, in SimdBatch y) =>
        new(x.A * y.A, x.B * y.B, x.C * y.C, x.D * y.D);

    /// <summary>this + x y</summary>
    [MethodImpl(Inline)]
    public SimdBatch AddProduct(in SimdBatch x, in SimdBatch y) => new(
        Vector.MultiplyAddEstimate(x.A, y.A, A),
        Vector.MultiplyAddEstimate(x.B, y.B, B),
        Vector.MultiplyAddEstimate(x.C, y.C, C),
        Vector.MultiplyAddEstimate(x.D, y.D, D));

    /// <summary>this − Σ columns[j] factors[j]</summary>
    [MethodImpl(Inline)]
    public SimdBatch SubtractProducts(ReadOnlySpan<SimdBatch> columns, ReadOnlySpan<double> factors)
    {
        // As four variables the sums stay in their registers. A SimdBatch would be copied in each iteration.
        Vector<double> a = -A;
        Vector<double> b = -B;
        Vector<double> c = -C;
        Vector<double> d = -D;
        for (int j = 0; j < factors.Length; j++)
        {
            ref readonly SimdBatch column = ref columns[j];
            var factor = new Vector<double>(factors[j]);
            a = Vector.MultiplyAddEstimate(factor, column.A, a);
            b = Vector.MultiplyAddEstimate(factor, column.B, b);
            c = Vector.MultiplyAddEstimate(factor, column.C, c);
            d = Vector.MultiplyAddEstimate(factor, column.D, d);
        }

        return new(-a, -b, -c, -d);
    }

    [MethodImpl(Inline)]
    public SimdBatch ReciprocalSqrt() =>
        new(ReciprocalSqrt(A), ReciprocalSqrt(B), ReciprocalSqrt(C), ReciprocalSqrt(D));

    /// <summary>Lane by lane, the minimum of the four vectors. Processors differ on what a NaN gives.</summary>
    [MethodImpl(Inline)]
    public Vector<double> Min() => Vector.MinNative(Vector.MinNative(A, B), Vector.MinNative(C, D));

    [MethodImpl(Inline)]
    public Vector<double> Sum() => A + B + (C + D);

    private static Vector<double> ReciprocalSqrt(Vector<double> x) => Vector<double>.One / Vector.SquareRoot(x);
}
