namespace RiskCbf.Stage.ModelErrors;

/// <summary>An input that is a velocity, which the robot reaches at a limited rate.</summary>
/// <param name="Input">The input's index.</param>
/// <param name="Error">The element of the prediction error that is the distance along it.</param>
/// <param name="Unit">That of the distance: <c>m</c> or <c>rad</c>.</param>
/// <param name="Acceleration">How fast the filter takes it to speed up.</param>
/// <param name="Deceleration">How fast the filter counts on it to slow down.</param>
internal sealed record VelocityAxis(int Input, int Error, string Unit, RateLimit Acceleration, RateLimit Deceleration)
{
    public bool IsTurn => Unit == "rad";
}

/// <summary>The speed in m/s, and the turn rate in rad/s, at which the disturbance has its stated size.</summary>
internal sealed record NoiseSpeed(double Speed, double TurnRate)
{
    public const string Parameter = "disturbance.at_speed";

    public double[] ToList() => [Speed, TurnRate];
}

/// <summary>A limit on the change of a velocity, for each second.</summary>
/// <param name="Parameter">The parameter that states it, or null if it has none of its own.</param>
/// <param name="Value">The value in force.</param>
internal sealed record RateLimit(string? Parameter, double Value);
