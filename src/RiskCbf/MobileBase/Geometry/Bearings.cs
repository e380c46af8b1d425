using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// atan2 for finding the beam that points at a place, which is done for every return and every point of a cloud. It
/// uses the polynomial of Abramowitz and Stegun (4.4.47) for the first octant, and is off by about 1e-5 rad at most.
/// </summary>
internal static class Bearings
{
    private const float C1 = 0.9998660f;
    private const float C3 = -0.3302995f;
    private const float C5 = 0.1801410f;
    private const float C7 = -0.0851330f;
    private const float C9 = 0.0208351f;

    /// <summary>Zero for the origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(double x, double y)
    {
        double absX = Math.Abs(x);
        double absY = Math.Abs(y);
        double ratio = double.MinNative(absX, absY) / (double.MaxNative(absX, absY) + float.Epsilon);
        double square = ratio * ratio;
        double angle = ratio * (C1 + square * (C3 + square * (C5 + square * (C7 + square * C9))));
        angle = absY > absX ? Math.PI / 2 - angle : angle;
        angle = x < 0 ? Math.PI - angle : angle;
        return y < 0 ? -angle : angle;
    }

    /// <summary>NaN for the origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Of(Vector<float> x, Vector<float> y)
    {
        Vector<float> absX = Vector.Abs(x);
        Vector<float> absY = Vector.Abs(y);
        Vector<float> ratio = Vector.MinNative(absX, absY) / Vector.MaxNative(absX, absY);
        Vector<float> square = ratio * ratio;
        Vector<float> series = new Vector<float>(C7) + square * C9;
        series = new Vector<float>(C5) + square * series;
        series = new Vector<float>(C3) + square * series;
        Vector<float> angle = ratio * (new Vector<float>(C1) + square * series);

        var halfTurn = new Vector<float>(MathF.PI);
        angle = Vector.ConditionalSelect(Vector.GreaterThan(absY, absX), 0.5f * halfTurn - angle, angle);
        angle = Vector.ConditionalSelect(Vector.LessThan(x, Vector<float>.Zero), halfTurn - angle, angle);
        return Vector.CopySign(angle, y);
    }
}
