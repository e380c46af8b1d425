using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Solvers;

/// <summary>
/// One number for each of <see cref="Width"/> rows. It is four vectors wide, since a sum in a single vector would
/// leave the processor waiting for each multiply-add to finish before it starts the next.
/// </summary>
internal readonly record struct Block(Vector<double> A, Vector<double> B, Vector<double> C, Vector<double> D)
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Width => 4 * Vector<double>.Count;

    public static Span<Block> Cast(Span<double> values) => MemoryMarshal.Cast<double, Block>(values);

    public static ReadOnlySpan<Block> Cast(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Block>(values);

    [MethodImpl(Inline)]
    public static Block All(double value)
    {
        var each = new Vector<double>(value);
        return new(each, each, each, each);
    }

    [MethodImpl(Inline)]
    public static Block operator *(in Block x, in Block y) => new(x.A * y.A, x.B * y.B, x.C * y.C, x.D * y.D);

    /// <summary>this + x y</summary>
    [MethodImpl(Inline)]
    public Block Plus(in Block x, in Block y) => new(
        Vector.MultiplyAddEstimate(x.A, y.A, A),
        Vector.MultiplyAddEstimate(x.B, y.B, B),
        Vector.MultiplyAddEstimate(x.C, y.C, C),
        Vector.MultiplyAddEstimate(x.D, y.D, D));

    /// <summary>this − Σ columns[j] factors[j]</summary>
    [MethodImpl(Inline)]
    public Block Minus(ReadOnlySpan<Block> columns, ReadOnlySpan<double> factors)
    {
        // As four variables the sums stay in their registers, where a Block would be copied in each round.
        Vector<double> a = -A, b = -B, c = -C, d = -D;
        for (int j = 0; j < factors.Length; j++)
        {
            ref readonly Block column = ref columns[j];
            var factor = new Vector<double>(factors[j]);
            a = Vector.MultiplyAddEstimate(factor, column.A, a);
            b = Vector.MultiplyAddEstimate(factor, column.B, b);
            c = Vector.MultiplyAddEstimate(factor, column.C, c);
            d = Vector.MultiplyAddEstimate(factor, column.D, d);
        }

        return new(-a, -b, -c, -d);
    }

    [MethodImpl(Inline)]
    public Block InverseRoot() => new(InverseRoot(A), InverseRoot(B), InverseRoot(C), InverseRoot(D));

    /// <summary>Lane by lane, the least of the four vectors. Processors differ on what a NaN gives.</summary>
    [MethodImpl(Inline)]
    public Vector<double> Least() => Vector.MinNative(Vector.MinNative(A, B), Vector.MinNative(C, D));

    [MethodImpl(Inline)]
    public Vector<double> Sum() => A + B + (C + D);

    private static Vector<double> InverseRoot(Vector<double> x) => Vector<double>.One / Vector.SquareRoot(x);
}
