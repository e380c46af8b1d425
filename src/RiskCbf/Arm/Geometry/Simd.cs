using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RiskCbf.Arm.Geometry;

internal static class Simd
{
    /// <summary>The first lane that holds the greatest value. A loop would mispredict a branch nearly always.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LaneOfMax(Vector<float> values)
    {
        if (Vector<float>.Count == Vector256<float>.Count)
        {
            Vector256<float> wide = values.AsVector256();
            Vector128<float> max = MaxInEveryLane(Vector128.MaxNative(wide.GetLower(), wide.GetUpper()));
            return FirstSetBit(Vector256.Equals(wide, Vector256.Create(max)).ExtractMostSignificantBits());
        }

        if (Vector<float>.Count == Vector128<float>.Count)
        {
            Vector128<float> narrow = values.AsVector128();
            return FirstSetBit(Vector128.Equals(narrow, MaxInEveryLane(narrow)).ExtractMostSignificantBits());
        }

        int best = 0;
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            best = values[lane] > values[best] ? lane : best;
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> MaxInEveryLane(Vector128<float> values)
    {
        values = Vector128.MaxNative(values, Vector128.Shuffle(values, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(values, Vector128.Shuffle(values, Vector128.Create(1, 0, 3, 2)));
    }

    // With NaN no bit is set, and any lane will do.
    private static int FirstSetBit(uint bits) => BitOperations.TrailingZeroCount(bits) & (Vector<float>.Count - 1);
}
