using System.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>The covariance of an error in (x, y, yaw). T stands for the turn.</summary>
internal readonly record struct PoseCovariance(double XX, double XY, double XT, double YY, double YT, double TT)
{
    public static PoseCovariance FromRows(ReadOnlySpan<double> m) => new(m[0], m[1], m[2], m[4], m[5], m[8]);

    /// <summary>The same error, given in a frame in which the present one has this heading.</summary>
    public PoseCovariance Rotated(double cos, double sin) => new(
        cos * cos * XX - 2 * cos * sin * XY + sin * sin * YY,
        cos * sin * (XX - YY) + (cos * cos - sin * sin) * XY,
        cos * XT - sin * YT,
        sin * sin * XX + 2 * cos * sin * XY + cos * cos * YY,
        sin * XT + cos * YT,
        TT);

    /// <summary>The error after a further displacement, which an error in the heading turns sideways.</summary>
    public PoseCovariance Carried(double dx, double dy) => new(
        XX - 2 * dy * XT + dy * dy * TT,
        XY + dx * XT - dy * YT - dx * dy * TT,
        XT - dy * TT,
        YY + 2 * dx * YT + dx * dx * TT,
        YT + dx * TT,
        TT);

    public PoseCovariance Plus(double times, in PoseCovariance p) => new(
        XX + times * p.XX, XY + times * p.XY, XT + times * p.XT,
        YY + times * p.YY, YT + times * p.YT, TT + times * p.TT);

    /// <summary><c>q'Pq</c></summary>
    public double Along(ReadOnlySpan<double> q) => Math.Max(
        0, q[0] * (XX * q[0] + 2 * (XY * q[1] + XT * q[2])) + q[1] * (YY * q[1] + 2 * YT * q[2]) + TT * q[2] * q[2]);

    /// <summary><c>q'Pq</c> for several q at once.</summary>
    public Vector<double> Along(Vector<double> x, Vector<double> y, Vector<double> t) => Vector.MaxNative(
        Vector<double>.Zero, x * (XX * x + 2 * XY * y + 2 * XT * t) + y * (YY * y + 2 * YT * t) + TT * t * t);

    /// <summary><c>tr(KP)</c> for a symmetric K.</summary>
    public double Trace(in PoseCovariance k) =>
        XX * k.XX + YY * k.YY + TT * k.TT + 2 * (XY * k.XY + XT * k.XT + YT * k.YT);

    /// <summary>A bound on the root mean square of how far the error moves any point within a distance.</summary>
    public double Spread(double lever) => Math.Sqrt(Math.Max(XX + YY, 0)) + lever * Math.Sqrt(TT);
}
