using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>A <see cref="Pose2"/> with its sine and cosine at hand, for transforming many points.</summary>
internal readonly record struct PlanarFrame(double X, double Y, double Cos, double Sin)
{
    public static PlanarFrame Of(Pose2 pose)
    {
        var (sin, cos) = Math.SinCos(pose.Yaw);
        return new(pose.X, pose.Y, cos, sin);
    }

    /// <summary>A point of this frame, in the frame that this one is given in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double X, double Y) Place(double x, double y) => (X + Cos * x - Sin * y, Y + Sin * x + Cos * y);

    /// <summary>The inverse of <see cref="Place"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double X, double Y) Locate(double x, double y) =>
        (Cos * (x - X) + Sin * (y - Y), Cos * (y - Y) - Sin * (x - X));

    /// <summary>Linear in all four numbers, so only for frames whose headings are close.</summary>
    public PlanarFrame Interpolate(in PlanarFrame other, double share) => new(
        X + share * (other.X - X),
        Y + share * (other.Y - Y),
        Cos + share * (other.Cos - Cos),
        Sin + share * (other.Sin - Sin));
}
