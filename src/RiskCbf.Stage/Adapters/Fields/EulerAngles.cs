namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>Roll, pitch and yaw about the fixed x, y and z axes, in that order, as in REP 103.</summary>
internal static class EulerAngles
{
    public static readonly string[] Names = ["roll", "pitch", "yaw"];

    /// <summary>The quaternion may have any length. If it is all zeros, the result is NaN.</summary>
    public static double Get(Quaternion q, int axis)
    {
        double squaredLength = q.X * q.X + q.Y * q.Y + q.Z * q.Z + q.W * q.W;
        if (!double.IsNormal(squaredLength))
        {
            return double.NaN;
        }

        return axis switch
        {
            0 => Math.Atan2(2 * (q.W * q.X + q.Y * q.Z), squaredLength - 2 * (q.X * q.X + q.Y * q.Y)),
            1 => Math.Asin(Math.Clamp(2 * (q.W * q.Y - q.Z * q.X) / squaredLength, -1, 1)),
            _ => Math.Atan2(2 * (q.W * q.Z + q.X * q.Y), squaredLength - 2 * (q.Y * q.Y + q.Z * q.Z)),
        };
    }

    /// <summary>Changes one angle, and keeps the other two.</summary>
    public static void Set(Quaternion q, int axis, double angle)
    {
        Span<double> angles = [Get(q, 0), Get(q, 1), Get(q, 2)];
        angles[axis] = angle;
        var (sinRoll, cosRoll) = Math.SinCos(angles[0] / 2);
        var (sinPitch, cosPitch) = Math.SinCos(angles[1] / 2);
        var (sinYaw, cosYaw) = Math.SinCos(angles[2] / 2);
        q.X = sinRoll * cosPitch * cosYaw - cosRoll * sinPitch * sinYaw;
        q.Y = cosRoll * sinPitch * cosYaw + sinRoll * cosPitch * sinYaw;
        q.Z = cosRoll * cosPitch * sinYaw - sinRoll * sinPitch * cosYaw;
        q.W = cosRoll * cosPitch * cosYaw + sinRoll * sinPitch * sinYaw;
    }
}
