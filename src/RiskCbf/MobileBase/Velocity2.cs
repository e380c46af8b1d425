namespace RiskCbf.MobileBase;

/// <summary>A velocity in the body's frame: forwards, to the left and anticlockwise. The default is a stop.</summary>
internal readonly record struct Velocity2(double X, double Y, double Yaw)
{
    public const int Axes = 3;

    public double Speed => Math.Sqrt(X * X + Y * Y);

    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Yaw);

    public double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Yaw;

    public Velocity2 With(int axis, double value) =>
        new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Yaw);

    public Velocity2 HalfwayTo(Velocity2 other) => new((X + other.X) / 2, (Y + other.Y) / 2, (Yaw + other.Yaw) / 2);

    public Velocity2 Clamp(Velocity2 min, Velocity2 max) =>
        new(Math.Clamp(X, min.X, max.X), Math.Clamp(Y, min.Y, max.Y), Math.Clamp(Yaw, min.Yaw, max.Yaw));
}
