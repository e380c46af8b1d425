namespace RiskCbf.MobileBase;

/// <summary>A velocity in the body's frame: forwards, to the left and anticlockwise.</summary>
internal readonly record struct Velocity2(double X, double Y, double Yaw)
{
    public const int Axes = 3;

    /// <summary>A stop.</summary>
    public static Velocity2 Zero => default;

    public double Speed => Math.Sqrt(X * X + Y * Y);

    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Yaw);

    public double this[int axis] => axis switch
    {
        0 => X,
        1 => Y,
        _ => Yaw,
    };

    public Velocity2 With(int axis, double value) => axis switch
    {
        0 => this with { X = value },
        1 => this with { Y = value },
        _ => this with { Yaw = value },
    };

    public Velocity2 Times(double factor) => new(factor * X, factor * Y, factor * Yaw);

    public Velocity2 HalfwayTo(Velocity2 other) => new((X + other.X) / 2, (Y + other.Y) / 2, (Yaw + other.Yaw) / 2);

    public Velocity2 Clamp(Velocity2 min, Velocity2 max) =>
        new(Math.Clamp(X, min.X, max.X), Math.Clamp(Y, min.Y, max.Y), Math.Clamp(Yaw, min.Yaw, max.Yaw));
}
