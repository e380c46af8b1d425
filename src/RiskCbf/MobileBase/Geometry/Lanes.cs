using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RiskCbf.MobileBase;

/// <summary>Reductions over the lanes of a SIMD vector.</summary>
internal static class Lanes
{
    public static int Count => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Min(Vector<double> values)
    {
        if (Vector<double>.Count == Vector256<double>.Count)
        {
            Vector256<double> all = values.AsVector256();
            Vector128<double> pair = Vector128.MinNative(all.GetLower(), all.GetUpper());
            return double.MinNative(pair[0], pair[1]);
        }

        double least = values[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            least = double.MinNative(least, values[lane]);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector<double> values) => -Min(-values);

    /// <summary>Whether any lane that the mask selects is negative.</summary>
    public static bool AnyNegative(Vector<double> values, Vector<long> mask) =>
        (mask & Vector.LessThan(values, Vector<double>.Zero)) != Vector<long>.Zero;
}
