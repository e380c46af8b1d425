using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>The covariance P of an error in (x, y, θ), by the entries of its upper triangle. T stands for θ.</summary>
internal readonly record struct PoseCovariance(double XX, double XY, double XT, double YY, double YT, double TT)
{
    public static PoseCovariance Zero => default;

    public static PoseCovariance FromRows(ReadOnlySpan<double> m) => new(m[0], m[1], m[2], m[4], m[5], m[8]);

    /// <summary>The same error, given in a frame in which the present one has this heading.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PoseCovariance Rotate(double cos, double sin) => new(
        XX: cos * cos * XX - 2 * cos * sin * XY + sin * sin * YY,
        XY: cos * sin * (XX - YY) + (cos * cos - sin * sin) * XY,
        XT: cos * XT - sin * YT,
        YY: sin * sin * XX + 2 * cos * sin * XY + cos * cos * YY,
        YT: sin * XT + cos * YT,
        TT: TT);

    /// <summary>The error after a further displacement, which an error in the heading turns sideways.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PoseCovariance Propagate(double dx, double dy) => new(
        XX: XX - 2 * dy * XT + dy * dy * TT,
        XY: XY + dx * XT - dy * YT - dx * dy * TT,
        XT: XT - dy * TT,
        YY: YY + 2 * dx * YT + dx * dx * TT,
        YT: YT + dx * TT,
        TT: TT);

    /// <summary><c>P + factor × other</c></summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PoseCovariance AddScaled(double factor, in PoseCovariance other) => new(
        XX + factor * other.XX,
        XY + factor * other.XY,
        XT + factor * other.XT,
        YY + factor * other.YY,
        YT + factor * other.YT,
        TT + factor * other.TT);

    /// <summary>
    /// The covariance if the error in position is multiplied by one factor, and that in yaw by another.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PoseCovariance Scale(double linear, double angular) => new(
        linear * linear * XX,
        linear * linear * XY,
        linear * angular * XT,
        linear * linear * YY,
        linear * angular * YT,
        angular * angular * TT);

    /// <summary>
    /// The variance in the worst direction of where a point at a distance lies, as seen from the pose.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PointVariance(double squaredDistance) =>
        double.MaxNative(XX, YY) + Math.Abs(XY) + TT * squaredDistance;

    /// <summary><c>q'Pq</c></summary>
    public double VarianceAlong(ReadOnlySpan<double> q) => Math.Max(
        0, q[0] * (XX * q[0] + 2 * (XY * q[1] + XT * q[2])) + q[1] * (YY * q[1] + 2 * YT * q[2]) + TT * q[2] * q[2]);

    /// <summary><c>q'Pq</c> for several q at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> VarianceAlong(Vector<double> x, Vector<double> y, Vector<double> t) => Vector.MaxNative(
        Vector<double>.Zero, x * (XX * x + 2 * XY * y + 2 * XT * t) + y * (YY * y + 2 * YT * t) + TT * t * t);

    /// <summary><c>tr(KP)</c> for a symmetric K.</summary>
    public double TraceOfProduct(in PoseCovariance k) =>
        XX * k.XX + YY * k.YY + TT * k.TT + 2 * (XY * k.XY + XT * k.XT + YT * k.YT);

    /// <summary>A bound on the root mean square of how far the error moves any point within a radius.</summary>
    public double RmsDisplacement(double radius) => Math.Sqrt(Math.Max(XX + YY, 0)) + radius * Math.Sqrt(TT);

    /// <summary>A bound on the standard deviation of that displacement along any one direction.</summary>
    public double MaxStdDev(double radius) => Math.Sqrt(PointVariance(squaredDistance: 0)) + radius * Math.Sqrt(TT);
}
