namespace RiskCbf.MobileBase;

/// <summary>
/// A rigid transform in space: a translation and a unit quaternion. A laser needs all three dimensions, since many
/// hang upside down. The framework's own quaternion has single precision only.
/// </summary>
internal readonly record struct RigidTransform(double X, double Y, double Z, double Qx, double Qy, double Qz, double Qw)
{
    private const double MinQuaternionNorm = 1e-6;

    public static RigidTransform Identity => new(0, 0, 0, 0, 0, 0, 1);

    /// <summary>The heading of the x axis.</summary>
    public double Yaw => Math.Atan2(2 * (Qw * Qz + Qx * Qy), 1 - 2 * (Qy * Qy + Qz * Qz));

    /// <summary>The transform as seen from above.</summary>
    public Pose2 Planar => new(X, Y, Yaw);

    public RigidTransform Inverse => Rotation(-Qx, -Qy, -Qz, Qw).Then(Identity with { X = -X, Y = -Y, Z = -Z });

    /// <summary>Null unless all is finite and the quaternion, which is normalised here, is not zero.</summary>
    public static RigidTransform? FromQuaternion(
        double x, double y, double z, double qx, double qy, double qz, double qw)
    {
        double norm = Math.Sqrt(qx * qx + qy * qy + qz * qz + qw * qw);
        return norm > MinQuaternionNorm && double.IsFinite(x + y + z + norm)
            ? new(x, y, z, qx / norm, qy / norm, qz / norm, qw / norm)
            : null;
    }

    /// <summary>With angles about the fixed x, y and z axes, as in a URDF.</summary>
    public static RigidTransform FromAngles(double x, double y, double z, double roll, double pitch, double yaw)
    {
        RigidTransform aboutX = Rotation(Math.Sin(roll / 2), 0, 0, Math.Cos(roll / 2));
        RigidTransform aboutY = Rotation(0, Math.Sin(pitch / 2), 0, Math.Cos(pitch / 2));
        RigidTransform aboutZ = Rotation(0, 0, Math.Sin(yaw / 2), Math.Cos(yaw / 2));
        return aboutZ.Then(aboutY).Then(aboutX) with { X = x, Y = y, Z = z };
    }

    /// <summary>The transform of a frame that is given within this one: this × inner.</summary>
    public RigidTransform Then(RigidTransform inner)
    {
        var (x, y, z) = Rotate(inner.X, inner.Y, inner.Z);
        return new(
            X + x,
            Y + y,
            Z + z,
            Qw * inner.Qx + Qx * inner.Qw + Qy * inner.Qz - Qz * inner.Qy,
            Qw * inner.Qy - Qx * inner.Qz + Qy * inner.Qw + Qz * inner.Qx,
            Qw * inner.Qz + Qx * inner.Qy - Qy * inner.Qx + Qz * inner.Qw,
            Qw * inner.Qw - Qx * inner.Qx - Qy * inner.Qy - Qz * inner.Qz);
    }

    public static RigidTransform Of(Pose2 pose) => FromAngles(pose.X, pose.Y, 0, 0, 0, pose.Yaw);

    /// <summary>A share of the way to another, with the quaternion interpolated linearly and normalised.</summary>
    public RigidTransform Interpolate(RigidTransform other, double share)
    {
        // q and −q are the same rotation, and the nearer of the two is the shorter way round.
        double product = Qx * other.Qx + Qy * other.Qy + Qz * other.Qz + Qw * other.Qw;
        double theirs = product < 0 ? -share : share;
        double ours = 1 - share;
        return FromQuaternion(
            ours * X + share * other.X,
            ours * Y + share * other.Y,
            ours * Z + share * other.Z,
            ours * Qx + theirs * other.Qx,
            ours * Qy + theirs * other.Qy,
            ours * Qz + theirs * other.Qz,
            ours * Qw + theirs * other.Qw) ?? other;
    }

    /// <summary>A point of this frame, in the frame that this one is given in.</summary>
    public (double X, double Y, double Z) Place(double x, double y, double z)
    {
        var rotated = Rotate(x, y, z);
        return (X + rotated.X, Y + rotated.Y, Z + rotated.Z);
    }

    public (double X, double Y, double Z) Rotate(double x, double y, double z)
    {
        // v + w t + q × t, where t = 2 q × v.
        double tx = 2 * (Qy * z - Qz * y);
        double ty = 2 * (Qz * x - Qx * z);
        double tz = 2 * (Qx * y - Qy * x);
        return (x + Qw * tx + Qy * tz - Qz * ty, y + Qw * ty + Qz * tx - Qx * tz, z + Qw * tz + Qx * ty - Qy * tx);
    }

    private static RigidTransform Rotation(double qx, double qy, double qz, double qw) => new(0, 0, 0, qx, qy, qz, qw);
}
