using System.Runtime.CompilerServices;

namespace RiskCbf.Arm.Geometry;

/// <summary>A rigid transform: the axes and the origin of a frame, as its parent frame sees them.</summary>
internal readonly record struct Pose3D(Vector3D X, Vector3D Y, Vector3D Z, Vector3D Origin)
{
    public static Pose3D Identity => Translation(default);

    public static Pose3D operator *(in Pose3D parent, in Pose3D child) =>
        new(parent.Rotate(child.X), parent.Rotate(child.Y), parent.Rotate(child.Z), parent.Apply(child.Origin));

    public static Pose3D Translation(Vector3D offset) => new(Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ, offset);

    /// <summary>As in a URDF: roll, pitch and yaw about the parent's x, y and z, in that order.</summary>
    public static Pose3D FromRollPitchYaw(Vector3D origin, Vector3D angles) =>
        Translation(origin)
        * Rotation(Vector3D.UnitZ, angles.Z)
        * Rotation(Vector3D.UnitY, angles.Y)
        * Rotation(Vector3D.UnitX, angles.X);

    /// <summary>A turn about a unit axis, by Rodrigues' formula.</summary>
    public static Pose3D Rotation(Vector3D axis, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        Vector3D along = (1 - cos) * axis;
        Vector3D across = sin * axis;
        return new Pose3D(
            axis.X * along + new Vector3D(cos, across.Z, -across.Y),
            axis.Y * along + new Vector3D(-across.Z, cos, across.X),
            axis.Z * along + new Vector3D(across.Y, -across.X, cos),
            default);
    }

    /// <summary>A direction of this frame, in the parent's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D Rotate(Vector3D v) => new(
        X.X * v.X + Y.X * v.Y + Z.X * v.Z, X.Y * v.X + Y.Y * v.Y + Z.Y * v.Z, X.Z * v.X + Y.Z * v.Y + Z.Z * v.Z);

    /// <summary>A direction of the parent frame, in this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D RotateBack(Vector3D direction) => new(X.Dot(direction), Y.Dot(direction), Z.Dot(direction));

    /// <summary>A point of this frame, in the parent's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D Apply(Vector3D point) => Rotate(point) + Origin;

    /// <summary>This pose in another frame that has the same parent.</summary>
    public Pose3D SeenFrom(in Pose3D frame) =>
        new(frame.RotateBack(X), frame.RotateBack(Y), frame.RotateBack(Z), frame.RotateBack(Origin - frame.Origin));
}
